"""The text log that E-Prime writes during a run, as the table that E-DataAid would export."""

import csv
import io

from lapselab.recordings.formats.delimited.decoding import Text
from lapselab.recordings.formats.delimited.splitting import BLOCK_CHARACTERS


def is_frame_log(text: Text) -> bool:
    return any(line.strip() == "*** Header Start ***" for line in text.head[:3])


def as_table(text: Text) -> Text:
    """A row for each frame, on the line at which the frame begins, so that messages point to it."""
    frames: dict[int, dict[str, str]] = {}
    lines = (line.strip() for block in text.blocks(BLOCK_CHARACTERS) for line in block.splitlines())
    frame: dict[str, str] = {}
    number = start = 0
    for number, line in enumerate(lines, 1):
        if line.endswith("Start ***"):
            start, frame = number, {}
        elif line.endswith("End ***"):  # A frame that a crash cut off never gets here.
            frames[start], frame = frame, {}
        elif ": " in line:
            frame.setdefault(*line.split(": ", 1))
    header = frames.pop(min(frames, default=0), {})
    whose = {name: header[name] for name in ("Subject", "Session") if name in header}
    content = io.StringIO()
    names = dict.fromkeys([*whose, *(name for one in frames.values() for name in one)])
    writer = csv.DictWriter(content, list(names), delimiter="\t", lineterminator="\n")
    writer.writeheader()
    for line_number in range(2, number + 1):
        writer.writerow(frames[line_number] | whose if line_number in frames else {})
    return Text(text.path, content=content.getvalue().encode())
