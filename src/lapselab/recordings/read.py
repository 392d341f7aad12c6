"""The one way in for a recording. A file's kind is told from its content."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lapselab.core.errors import LapselabError, check_type
from lapselab.core.flow import MARK, Event, Kind
from lapselab.core.settings import construct
from lapselab.core.text import listed
from lapselab.recordings.contents import Contents, Hints
from lapselab.recordings.formats import (
    amplifiers,
    biopac,
    brainvision,
    edf,
    eeglab,
    fif,
    neurosky,
    physionet,
    unread,
    xdf,
)
from lapselab.recordings.formats.bids import dataset as bids
from lapselab.recordings.recording import KINDS, Recording
from lapselab.recordings.replay_source import Tape, tape_of
from lapselab.recordings.session import reader as session_file
from lapselab.recordings.standardise import interpret

if TYPE_CHECKING:
    from mne.io import BaseRaw

BINARY_FORMATS = (xdf, edf, fif, eeglab, brainvision, physionet, amplifiers, biopac, bids, neurosky)
HEAD_BYTES = 4096
USUAL_BASELINE_S = 60.0
# What a folder is opened by, if it holds exactly one. These names only find the file.
_MAIN_FILES = (".edf", ".bdf", ".vhdr", ".set", ".fif", ".xdf", "eda.csv")
# Only where there is none of those, which may have been exported from one of these.
_MAKERS_FILES = (".acq", ".hea", ".cnt", ".gdf", ".nedf", ".lay", ".cdt", ".dap", "signal1.bin")


def read_recording(path: str | os.PathLike[str], **hints: Any) -> Recording:
    """Read a recording of EEG, skin conductance or pupil size, in any supported format.

    Parameters
    ----------
    path : str or Path
        A file, or a folder that holds one recording. Its format is told from its content.
    **hints
        What the file cannot say itself, as `Hints` lists: rate_hz, unit, labels, eeg, eda, pupil, streams,
        triggers, time_column, time_unit, decimal, encoding and offset.

    Returns
    -------
    Recording

    Notes
    -----
    **Names.** `EEG Fp1-Ref`, `FP1`, `Fp1.` and `Fp1-A2` are Fp1, T3 is T7, and `EEG Fpz-Cz` is Fpz-Cz.
    `O1-CPz` is O1 where two or more sites all share that reference, and a setting or a model may use either
    name. Counters, ECG, EOG, band powers and auxiliary channels are of the kind `other`. So is any other name
    beside scalp sites, except a numbered series such as E1 to E64 where the sites are a minority. Of two
    channels at one site the first is taken, with a warning. Bare names such as `ch1` need µV, a stream of
    type EEG or the hint `eeg`. In a file with no stream of type EEG, one of type `Data` is EEG if its name
    says so, or if it has the Unicorn's 17 bare channels at 250 Hz. Skin conductance is `GSR`, and the eyes
    are `left` and `right`.

    **Units.** Without one, ours is assumed, or volts for EEG that is tiny. Nine windows across the file are
    checked for size, flatness, rails and mains hum. That gives a warning, never a correction.

    **Pupils.** Sizes outside 1 to 10 mm count as lost, with a warning. A size in pixels or arbitrary units
    keeps its values, as does one without a unit that is mostly above 10. Its features come from each eye's
    logarithm, so the tracker's gain cancels.

    **Events.** A channel such as `Status`, `Trigger`, `Marker` or `Event` gives an event whenever it takes on
    a code other than zero. BioSemi's inputs 9 to 16 are no part of a code while they rest high, so name it 11
    and not 65291. In XDF, times beside a code are no part of its name, and a stream that repeats another
    within 20 ms counts once. Estimators get no sample under an annotation that starts with the word bad, such
    as `BAD_muscle`, though `to_mne` still gives them.

    **Dates** come from the header or from Unix stamps. XDF, Biopac `.acq`, NEDF and `.mff` give UTC, and most
    others local time. A date before 2 January 1985, after 2084 or at midnight on 1 January counts as
    anonymised. The dates of EyeLink, Neuroscan and EGI raw cannot be tied to their samples and are not used,
    nor is one whose day and month could be swapped.

    **Time stamps.** Samples are never resampled. Bursts, rounding and drift are smoothed out, and a loss
    stays a gap. Among jittery stamps with no counter, a loss under 50 ms cannot be seen. A declared rate
    holds unless the stamps differ by over 10%, with a warning beyond 1%. Five or more rows that repeat an
    earlier stamp and its values are left out, and one wild stamp is put between its neighbours. A table is
    refused if such a copy goes back over a second, or if its only clock starts again each second. A clock
    that is set back becomes a gap of 2 s. At a join (EEGLAB's `boundary`, a new BrainVision segment) the
    file's clock is kept, and the next second is withheld.

    **Tables.** A lone `.` is a missing value. Totals rows, a row for each eye, long-form and transposed
    tables are refused. A plain table's units come from headings such as `Fp1 (uV)` or from a row of units,
    and its events from a marker or label column.

    **Single formats.**

    - EDF and BDF: each rate is read apart and the gaps of EDF+D are kept. MNE does neither.
    - BrainVision: renamed parts are found. Segmented and big-endian data are refused.
    - FIF: projections are not applied.
    - GDF: several rates, 24-bit samples and mixed sample types are refused.
    - Also refused are Neuroscan that does not tell its sample width, NEDF without an accelerometer, and Curry
      that is not raw float. WFDB, `.mff`, Curry, Nicolet, Persyst and Nihon Kohden are told by their files'
      endings.
    - Biopac: a new segment is a join. Digital inputs are the bits of a code, the first the lowest.
    - BIDS: `channels.tsv`, `events.tsv` and `_physio.tsv.gz` are read too, except beside XDF. A short event
      whose type has several values is named `TYPE/VALUE`.
    - OpenSignals: counts are converted. Name a `RAW` channel with the hint `eda` or `eeg`.
    - Shimmer Consensys: the calibrated conductance is taken, or else the resistance.
    - Tobii and EyeLink Data Viewer: a file must hold one recording.
    - Pupil Core: `diameter_3d` is taken, or else pixels, and a confidence under 0.6 is lost. The eye with
      fewer samples is put on the other's times. Events come from `annotations.csv`.
    - Pupil Neon: events come from `events.csv`. Blinks are not removed.
    - EyeLink ASC: messages, buttons and the input port give events, and a message's leading number is its
      delay in ms. An area stays an area, with a warning.
    - Gazepoint: media, `USER` and keys give events. A list of fixations is refused.
    - BrainFlow: Cyton, Daisy, Ganglion, Unicorn, FreeEEG32, Muse and EmotiBit are told by their columns.
      Other boards need the hint `eeg`, as in `["Ch1", "Ch2"]`.
    - OpenBCI's SD card: 250 Hz is assumed, and for hex a gain of 24, each with a warning.
    """
    check_type("path", path, str | os.PathLike, "the path of a file (for an MNE Raw, use from_mne)")
    return read_with(Path(path).expanduser(), construct(Hints, hints))


def from_mne(raw: "BaseRaw", **hints: Any) -> Recording:
    """A Recording from an MNE Raw. Its samples are read as they are needed, so do not change it meanwhile.

    Parameters
    ----------
    raw : mne.io.BaseRaw
        A continuous recording. Epochs will not do, since the loop needs unbroken time.
    **hints
        As for `read_recording`.

    Returns
    -------
    Recording
    """
    from mne.io import BaseRaw

    from lapselab.recordings.formats.mne_raw import contents_of

    check_type("raw", raw, BaseRaw, "a continuous mne.io.Raw, such as the one that epochs were cut from")
    return interpret("The Raw", contents_of(raw), construct(Hints, hints))


def read_with(path: Path, hints: Hints) -> Recording:
    path = file_of(path)
    return interpret(path.name, _contents(path, hints), hints)


def read_tape(path: Path, hints: Hints | None = None, kinds: Sequence[Kind] = KINDS) -> Tape:
    """For a replay. Our own sessions play exactly as they happened. Other files give `kinds` and marks."""
    if session_file.about_of(path := file_of(path)):
        tape = session_file.read_session(path)
        unused = [one.name for one in fields(Hints) if hints and getattr(hints, one.name)]
        notes = [
            f"data.{name} is not used: lapselab's own sessions play as they happened." for name in unused
        ]
        return replace(tape, warnings=[*tape.warnings, *notes])
    recording = read_with(path, hints or Hints())
    streams, end_s = recording.streams(kinds), recording.duration_s
    marks = [
        Event(one.time_s, MARK, {"text": one.name}) for one in recording.events if 0 <= one.time_s <= end_s
    ]
    return replace(
        tape_of(streams, recording.blocks(streams), end_s, marks),
        about={"participant": path.stem, "simulated": simulated_parts(path, {})},
        baseline_s=USUAL_BASELINE_S,
        warnings=recording.warnings,
    )


def simulated_parts(path: Path, about: Mapping[str, str]) -> str:
    """So that no report takes a file of our making for a real person's. `about` is a session's header."""
    return bids.ALL_SIMULATED if "operator" in about else about.get("simulated") or bids.simulated(path)


def file_of(path: Path) -> Path:
    if path.is_file():
        return path
    if not path.is_dir():
        raise LapselabError(f"{path} is not a regular file." if path.exists() else f"{path} does not exist.")
    found = [one for one in sorted(path.iterdir()) if one.name.lower().endswith(_MAIN_FILES)]
    found = found or [entry.path for entry in bids.recordings(path)]
    found = found or [one for one in sorted(path.iterdir()) if one.name.lower().endswith(_MAKERS_FILES)]
    if len(found) != 1:
        held = f": {listed([one.name for one in found], 3)}" if found else ""
        raise LapselabError(f"{path} is a folder with {len(found) or 'no'} recordings{held}. Name one file.")
    return found[0]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        if head := file.read(HEAD_BYTES):
            return head
    raise LapselabError(f"{path} is empty.")


def _contents(path: Path, hints: Hints) -> Contents:
    head = _head(path)
    for reader in BINARY_FORMATS:
        if reader.fits(path, head):
            return bids.with_sidecars(path, reader.read(path, hints))
    from lapselab.recordings.formats import text

    try:
        return text.read(path, hints)
    except LapselabError as error:
        raise unread.refusal(path, head) or error from None
