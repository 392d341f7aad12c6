"""EEG during rest and serial subtraction (Zyma et al. 2019; PhysioNet `eegmat` 1.0.0, ODC-By 1.0)."""

import math
import re
from pathlib import Path

from platformdirs import user_cache_path

from lapselab.core.channels import rows_of
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Block, Stream
from lapselab.recordings.download import Progress, download_folder, sha256_of
from lapselab.recordings.edf import check_whole, read_eeg
from lapselab.recordings.recording import Recording, Span

URL = "https://physionet.org/files/eegmat/1.0.0/"
CHANNELS = (
    *("Fp1", "Fp2", "F3", "F4", "F7", "F8", "T7", "T8", "C3", "C4"),
    *("P7", "P8", "P3", "P4", "O1", "O2", "Fz", "Cz", "Pz"),
)
RATE_HZ = 500.0
PADDING_S = 2.0
GAP_S = 60.0
"""Rest and task are separate files. They are laid this far apart, so that no window spans both."""

_FILE = re.compile(r"(Subject\d+)_([12])\.edf", re.IGNORECASE)


def download(progress: Progress, url: str = URL) -> Path:
    folder = user_cache_path("lapselab") / "eegmat"
    download_folder(url, _FILE, folder, progress)
    return folder


def read_folder(folder: Path) -> list[Recording]:
    """Everyone in the folder, with rest labelled 0 and arithmetic 1."""
    return [_read_person(person, pair["1"], pair["2"]) for person, pair in find_files(folder).items()]


def find_files(folder: Path) -> dict[str, dict[str, Path]]:
    """Each person's two files, checked to be whole."""
    if not folder.is_dir():
        raise LapselabError(
            f"{folder} is a file. Name the folder that holds the recordings."
            if folder.exists()
            else f"The folder {folder} does not exist."
        )
    files: dict[str, dict[str, Path]] = {}
    for path in sorted(folder.iterdir()):
        if match := _FILE.fullmatch(path.name):
            check_whole(path)
            files.setdefault(match[1].capitalize(), {})[match[2]] = path
    if not files:
        raise LapselabError(f"{folder} holds no eegmat files, such as Subject00_1.edf and Subject00_2.edf.")
    for person, pair in files.items():
        for part in {"1", "2"} - set(pair):
            raise LapselabError(f"{folder} lacks {person}_{part}.edf. Each person needs rest and task.")
    return files


def _read_person(person: str, rest_path: Path, task_path: Path) -> Recording:
    rest = _read_part(rest_path, 0.0)
    task = _read_part(task_path, math.ceil(rest.end_s) + GAP_S)
    if rest.stream != task.stream:
        raise LapselabError(f"{rest_path} and {task_path} have different sampling rates.")
    spans = Span(rest.start_s, rest.end_s, 0), Span(task.start_s, task.end_s, 1)
    return Recording(person, sha256_of(task_path)[:16], (rest, task), spans)


def _read_part(path: Path, start_s: float) -> Block:
    block = read_eeg(path)
    try:
        rows = rows_of(CHANNELS, block.stream.channels)
    except LapselabError as error:
        raise LapselabError(f"{path}: {error}") from None
    rate_hz = block.stream.rate_hz
    return Block(
        Stream("eeg", CHANNELS, rate_hz), start_s, block.samples[rows, : -round(PADDING_S * rate_hz)]
    )
