import pytest
from support import SMALL_STUDY, lapselab


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """The `out` of a small study with its sessions. Its name holds what Hydra's grammar would trip on."""
    out = tmp_path_factory.mktemp("study") / "l'été (1), [a]=b"
    printed = lapselab("run", *SMALL_STUDY, "save_sessions=true", f"out={out}")
    (out / "printed.txt").write_text(printed, encoding="utf-8")
    return out


@pytest.fixture
def undrawn(monkeypatch):
    """For tests that run many jobs and look at no picture. Rendering is much of a small job's time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda self, path, **_: path.touch())
