"""The files of a study, each opened once and reduced to what is needed to lay the study out."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Kind, Stream
from lapselab.core.text import listed
from lapselab.recordings.alignment import Timeline
from lapselab.recordings.contents import Hints, Mark, Origin, UnfitHint
from lapselab.recordings.datasets.index import REPEATS, Row
from lapselab.recordings.formats.bids import names as bids_names
from lapselab.recordings.names import identity_of
from lapselab.recordings.read import file_of
from lapselab.recordings.recording import Recording
from lapselab.recordings.session import reader as session_file
from lapselab.recordings.trials.log import TrialLog
from lapselab.recordings.trials.options import TrialOptions
from lapselab.recordings.trials.recognition import read_either
from lapselab.recordings.trials.table import LogFile, NoTrials

TRIALS = "trials"
FEWEST_TO_KNOW = 10
"""Shorter logs can be the same by chance."""


@dataclass(frozen=True, eq=False)
class StudyFile:
    """A recording, or one run of a trial log. It holds no samples.

    `holds` has the kinds of all its signals, or TRIALS. `streams` has those that were asked for, and
    `lack` says why there are none. `about` is the header of one of our own sessions.
    """

    rows: Sequence[Row]
    path: Path
    holds: frozenset[str]
    timeline: Timeline
    fingerprint: str
    hints: Hints
    streams: tuple[Stream, ...] = ()
    lack: str = ""
    uncertainty_s: float = 0.0
    log: TrialLog | None = None
    about: Mapping[str, str] = field(default_factory=dict)

    @property
    def run(self) -> str:
        return identity_of(self.rows[0].run or (self.log.run if self.log else ""))


def open_files(
    rows: Sequence[Row], hints: Hints, options: TrialOptions, kinds: Sequence[Kind], warnings: list[str]
) -> list[StudyFile]:
    """Every file is opened here, so that a bad one is refused before any long work."""
    by_path, names_by_warning, files = defaultdict(list), defaultdict(list), list[StudyFile]()
    for row in rows:
        by_path[file_of(row.path).resolve()].append(row)
    unfit: list[dict[str, UnfitHint]] = []
    for own_rows in by_path.values():
        path, unfit = file_of(own_rows[0].path), [*unfit, {}]
        read, own_hints = _read(path, hints, options, unfit[-1])
        for warning in read.warnings:
            names_by_warning[warning].append(path.name)
        if isinstance(read, LogFile):
            files += _logs(own_rows, path, read, hints, warnings)
            unfit.pop()
        else:
            _check_one_session(own_rows)
            files.append(_recording(own_rows, path, read, own_hints, kinds))
    for name, refusal in unfit[0].items() if unfit else ():
        if all(name in own for own in unfit):
            raise refusal
    warnings += [f"{listed(names, 3)}: {warning}" for warning, names in names_by_warning.items()]
    return _without_repeats(files, warnings)


def events_table(file: StudyFile, options: TrialOptions, warnings: list[str]) -> StudyFile | None:
    """The events.tsv that BIDS keeps beside a recording, as its trial log. None if that holds no trials."""
    path = bids_names.sidecar(file.path, "events.tsv") if file.path.name.startswith("sub-") else None
    if path is None or not file.timeline.marks:
        return None
    try:
        read = read_either(path, Hints(), options)
    except NoTrials as reason:
        warnings.append(str(reason))
        return None
    assert isinstance(read, LogFile)
    warnings += [f"{path.name}: {warning}" for warning in read.warnings]
    row = file.rows[0]._replace(where=path.name, path=path, label="", offset_s=0.0)
    trials = sorted(one for log in read.logs for one in log.trials)
    return _log([row], path, TrialLog(trials), file.hints)


def fingerprint_of(recording: Recording) -> str:
    """From some of the samples, so that it survives a new name, a new header or another channel order."""
    digest = hashlib.sha256()
    for signal in (one for one in recording.signals if one.kind != "other"):
        for first in np.linspace(0, signal.n_samples, 8, endpoint=False).astype(int).tolist():
            samples = signal.read(first, min(first + 64, signal.n_samples))[np.argsort(signal.channels)]
            digest.update(np.nan_to_num(samples).round(4).tobytes())
    return digest.hexdigest()[:16]


def _read(
    path: Path, hints: Hints, options: TrialOptions, unfit: dict[str, UnfitHint]
) -> tuple[Recording | LogFile, Hints]:
    """Without the hints that are meant for other files, which are added to `unfit`."""
    while True:
        try:
            return read_either(path, hints, options), hints
        except UnfitHint as refusal:
            if not refusal.hint or refusal.hint in unfit:
                raise
            unfit[refusal.hint] = refusal
            hints = Hints(
                **{one.name: getattr(hints, one.name) for one in fields(Hints) if one.name not in unfit}
            )


def _check_one_session(rows: Sequence[Row]) -> None:
    for row in (row for row in rows if (row.person, row.day) != (rows[0].person, rows[0].day)):
        raise LapselabError(f"{row.where}: {row.path.name} is also listed for another person or day.")


def _recording(
    rows: Sequence[Row], path: Path, recording: Recording, hints: Hints, kinds: Sequence[Kind]
) -> StudyFile:
    about, holds = session_file.about_of(path), frozenset(one.kind for one in recording.signals) - {"other"}
    lack, streams = "", tuple[Stream, ...]()
    try:
        streams = recording.streams(kinds)
    except LapselabError as error:
        if not (holds or about) or not holds.isdisjoint(kinds):
            raise
        lack = str(error)
    timeline = Timeline(
        path.name, 0.0, recording.duration_s, recording.events, recording.first_stamp_s, recording.origin
    )
    fingerprint = session_file.simulated_person(about) or (fingerprint_of(recording) if holds else str(path))
    return StudyFile(
        rows, path, holds, timeline, fingerprint, hints, streams, lack, recording.uncertainty_s, None, about
    )


def _logs(
    rows: Sequence[Row], path: Path, read: LogFile, hints: Hints, warnings: list[str]
) -> Iterator[StudyFile]:
    """A log of several people, days or runs gives each row its own part. Any other is taken whole."""
    several = [
        role for role in ("person", "day", "run") if len({getattr(one, role) for one in read.logs}) > 1
    ]
    sessions = defaultdict(list)
    for row in rows:
        sessions[row.person, row.day, identity_of(row.run) * ("run" in several)].append(row)
    claimed: set[int] = set()
    for own_rows in sessions.values():
        row = own_rows[0]
        named = {role: identity_of(getattr(row, role)) for role in several if getattr(row, role)}
        own = [
            log
            for log in read.logs
            if all(identity_of(getattr(log, role)) == one for role, one in named.items())
        ]
        if not own:
            whose = ", ".join(f"{role} {getattr(row, role)}" for role in named)
            raise LapselabError(f"{row.where}: {path.name} has no trials of {whose}.")
        if not claimed.isdisjoint(map(id, own)):
            raise LapselabError(f"{row.where}: {path.name} is also listed for another person or day.")
        claimed.update(map(id, own))
        # A program may know p07 as 7.
        said, listed_as = (identity_of(re.sub(r"\D", "", one) or one) for one in (own[0].person, row.person))
        if said and said != listed_as and said.isdecimal() == listed_as.isdecimal():
            warnings.append(f"{row.where}: {path.name} is listed for {row.person}, and says {own[0].person}.")
        yield from (_log(own_rows, path, log, hints) for log in own)


def _log(rows: Sequence[Row], path: Path, log: TrialLog, hints: Hints) -> StudyFile:
    first_s, onsets = log.trials[0].onset_s, [Mark(one.onset_s, "") for one in log.trials]
    origin = Origin(0.0) if Origin.of(first_s, None) else None
    timeline = Timeline(path.name, first_s, log.end_s, onsets, 0.0, origin, of_trials=True)
    return StudyFile(rows, path, frozenset([TRIALS]), timeline, log.fingerprint, hints, log=log)


def _without_repeats(files: Sequence[StudyFile], warnings: list[str]) -> list[StudyFile]:
    """The same data on both sides of a split would flatter every score."""
    firsts: dict[str, StudyFile] = {}
    repeats, signals = [], any(not file.log for file in files)
    for file in sorted(files, key=lambda file: file.about.get("arm", "none") != "none"):
        first = firsts.setdefault(file.fingerprint, file)
        if first is file or (file.log and len(file.log.trials) < FEWEST_TO_KNOW):
            continue
        if "operator" in file.about and first.rows[0].person == file.rows[0].person:
            repeats.append(file)
            continue
        same = "simulated person" if "operator" in file.about else "trials" if file.log else "samples"
        first_where, where = (
            f"{one.rows[0].where} ({one.rows[0].person})" if one.log else one.rows[0].where
            for one in (first, file)
        )
        text = f"{first_where} and {where} hold the same {same}."
        if not (file.log and signals):
            raise LapselabError(f"{text} List one.")
        warnings.append(f"{text} That flatters whatever learns from responses.")
    warnings += [REPEATS.format(len(repeats))] * bool(repeats)
    return [file for file in files if file not in repeats]
