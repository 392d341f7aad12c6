"""The one way in for a recording to replay. A file's kind is told from its content."""

from pathlib import Path

from lapselab.core.errors import LapselabError
from lapselab.recordings import session_file
from lapselab.recordings.tape import Tape

# For each kind of file: whether its first bytes fit, and its reader.
READERS = ((session_file.fits, session_file.read_session),)
HEAD_BYTES = 4096


def read_tape(path: Path) -> Tape:
    if not path.is_file():
        raise LapselabError(
            f"{path} is a folder. Name one file." if path.is_dir() else f"{path} does not exist."
        )
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise LapselabError(f"{path} is empty.")
    for fits, read in READERS:
        if fits(head):
            return read(path)
    raise LapselabError(
        f"{path} is not a session file of lapselab. Only those can be replayed: sessions/*.xdf from "
        "lapselab live, or from lapselab run with save_sessions=true."
    )
