import pytest

from lapselab.experiments.parallel import map_in_order


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(monkeypatch, capsys, terminal):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    assert map_in_order(abs, [-3, 1, -2], 1, "Counting") == [3, 1, 2]
    out, err = capsys.readouterr()
    assert out == ""
    assert ("Counting" in err and "3/3" in err) if terminal else err == ""
