from pathlib import Path

import pytest

from lapselab.experiments.parallel.pool import map_in_order


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(monkeypatch, capsys, terminal):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    assert map_in_order(abs, [-3, 1, -2], 1, "Counting") == [3, 1, 2]
    out, err = capsys.readouterr()
    assert out == ""
    assert ("Counting" in err and "3/3" in err) if terminal else err == ""


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_piece_has_one_thread_whatever_the_environment_asks(monkeypatch, jobs):
    def threads(_):
        import scipy.linalg  # noqa: F401
        from threadpoolctl import threadpool_info

        return {pool["num_threads"] for pool in threadpool_info()}

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(name, "8")
    assert map_in_order(threads, range(2), jobs, "Counting") == [{1}, {1}]


@pytest.mark.slow
def test_workers_follow_the_caller_into_another_folder(tmp_path, monkeypatch):
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        Path("p01.txt").write_text(name)
        assert map_in_order(Path.read_text, [Path("p01.txt")] * 2, 2, "Reading") == [name] * 2
