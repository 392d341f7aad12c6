"""EEG from EDF files."""

from pathlib import Path

from lapselab.core.channels import electrode
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Block, Stream

_FIELD_BYTES_BEFORE_SAMPLE_COUNTS = 216


def check_whole(path: Path) -> None:
    """Refuse a file that holds less than its header promises. MNE would only warn, and read on."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(256)
        try:
            if header[:8].strip() != b"0":
                raise ValueError
            n_records, n_signals = int(header[236:244]), int(header[252:256])
            expected = 256 * (1 + n_signals)
            if size >= expected:
                file.seek(256 + _FIELD_BYTES_BEFORE_SAMPLE_COUNTS * n_signals)
                expected += 2 * max(n_records, 1) * sum(int(file.read(8)) for _ in range(n_signals))
        except (ValueError, OSError):
            raise LapselabError(f"{path} is not an EDF file, or is cut off inside its header.") from None
    if size < expected:
        raise LapselabError(f"{path} is cut off: it has {size:,} bytes and its header promises {expected:,}.")


def read_eeg(path: Path) -> Block:
    """The scalp channels, in the file's order, under their 10-10 names and in microvolts."""
    import mne

    check_whole(path)
    try:
        raw = mne.io.read_raw_edf(path, verbose="error")
    except (ValueError, AssertionError, IndexError) as error:
        raise LapselabError(f"{path} has a damaged EDF header: {error}") from None
    scalp = {label: name for label in raw.ch_names if (name := electrode(label))}
    if not scalp:
        raise LapselabError(f"{path} has no EEG channel. It has {', '.join(raw.ch_names)}.")
    stream = Stream("eeg", tuple(scalp.values()), float(raw.info["sfreq"]))
    return Block(stream, 0.0, raw.get_data(picks=list(scalp)) * 1e6)
