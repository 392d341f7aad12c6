"""Our session files as a new BIDS data set."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from lapselab.core.errors import LapselabError
from lapselab.core.folders import draft_in
from lapselab.recordings.bids_export.files import write_json, write_session, write_tsv
from lapselab.recordings.bids_export.session import Session, load_session
from lapselab.recordings.names import identity_of
from lapselab.recordings.session.reader import sessions_in

BIDS_VERSION = "1.9.0"
_LONGEST_LABEL = 40
# In participants.tsv, mne-bids would warn of these columns at every reading.
_SCAN_COLUMNS = {
    "code": {"Description": "The participant's code, or the simulated operator's number and seed"},
    "simulated": {
        "Description": "The parts that a model made or that were played back: nothing, some, or everything"
    },
}
_README = """\
Sessions that were recorded with lapselab {version}.

{simulated}

Events hold the blocks of the protocol, the trials, and the actions that a policy delivered.
Lost EEG samples are NaN. Where all channels were lost, an event BAD_ACQ_SKIP says so.
Skin conductance and pupil size are in the physio files, at their own rates.
"""
_SIMULATED = """\
THIS DATA SET HOLDS SIMULATED DATA. The column `simulated` in the scans tables says which.
The arms of a simulated study are told apart by `acq`. They share one operator's random draws,
so they are not independent recordings."""


@dataclass
class Exported:
    """`files` has the main file of each session. `warnings` are whole sentences."""

    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def export_bids(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], folder: str | os.PathLike[str]
) -> Exported:
    """Write sessions as a BIDS data set in `folder`, which must be new or empty.

    `paths` is a session's file, a folder of them, or a list of either.

    EEG is BrainVision, with gaps as NaN under `BAD_ACQ_SKIP`. Skin conductance and pupil size are
    `_physio.tsv.gz` at their own rates, and `events.tsv` holds blocks, trials and actions. A simulated
    study's arms differ in `acq`, and the set says what was simulated.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    sessions, warnings = _session_files([Path(one).expanduser() for one in given])
    root = Path(folder).expanduser()
    existed = root.exists()
    if existed and (not root.is_dir() or any(root.iterdir())):
        raise LapselabError(f"{root} is not an empty folder. Nothing is overwritten, so choose a new one.")
    root.mkdir(parents=True, exist_ok=existed)
    # The data set takes its place only when it is whole.
    try:
        with draft_in(root) as draft:
            done = _write(sessions, draft, root.resolve().name)
            if len(list(root.iterdir())) > 1:
                raise LapselabError(f"Something else was written to {root} meanwhile. Choose a new folder.")
            for part in sorted(draft.iterdir(), reverse=True):
                part.rename(root / part.name)
    finally:
        if not existed and not any(root.iterdir()):
            root.rmdir()
    return Exported([root / path.relative_to(draft) for path in done.files], warnings + done.warnings)


def _session_files(paths: Sequence[Path]) -> tuple[list[Path], list[str]]:
    found: dict[Path, Path] = {}
    warnings: list[str] = []
    for path in paths:
        if not path.exists():
            raise LapselabError(f"{path} does not exist.")
        own = sessions_in(path, warnings)
        if not own and path.is_dir():
            raise LapselabError(f"{path} holds no session files. A study saves them with save_sessions=true.")
        if not own:
            raise LapselabError(f"{path} is not a session file of lapselab, and only those are exported.")
        found |= {one.resolve(): one for one in own}
    if not found:
        raise LapselabError("There is nothing to export: name a session file or a folder.")
    return list(found.values()), warnings


class _Labels:
    """Letters and digits only, and different for different keys even where letter case does not count."""

    def __init__(self, fallback: str) -> None:
        self._fallback = fallback
        self._given: dict[object, str] = {}

    def of(self, text: str, key: object = None) -> str:
        key = key or text
        if key not in self._given:
            stem = (
                re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text))[:_LONGEST_LABEL]
                or self._fallback
            )
            taken = {label.lower() for label in self._given.values()}
            choices = (stem, *(f"{stem}x{number}" for number in range(2, len(taken) + 2)))
            self._given[key] = next(one for one in choices if one.lower() not in taken)
        return self._given[key]


def _write(paths: Sequence[Path], root: Path, name: str) -> Exported:
    done, runs = Exported(), Counter[tuple[str, ...]]()
    subjects, tasks, arms = _Labels("person"), _Labels("unknown"), _Labels("arm")
    scans: dict[Path, list[dict[str, object]]] = {}
    for path in paths:
        session = load_session(path)
        entities = {
            "sub": subjects.of(session.person, (identity_of(session.person), session.live)),
            "ses": session.started.strftime("%Y%m%d") if session.started else "",
            "task": tasks.of(session.about.get("task", "")),
            "acq": "" if session.live else arms.of(session.about.get("arm", "")),
        }
        runs[tuple(entities.values())] += 1
        entities["run"] = str(runs[tuple(entities.values())])
        done.files.append(
            main := write_session(session, root, {key: one for key, one in entities.items() if one})
        )
        done.warnings += session.warnings
        table = main.parent.parent / f"{main.name.partition('_task-')[0]}_scans.tsv"
        scans.setdefault(table, []).append(_scan(main, session))
    _describe(root, name, scans)
    return done


def _scan(main: Path, session: Session) -> dict[str, object]:
    return {
        "filename": f"{main.parent.name}/{main.name}",
        "acq_time": session.started.replace(tzinfo=None).isoformat() if session.started else None,
        "code": session.person,
        "simulated": session.simulated or "nothing",
    }


def _describe(root: Path, name: str, scans: dict[Path, list[dict[str, object]]]) -> None:
    """In place of what mne-bids wrote, which names made-up authors."""
    simulated = any(row["simulated"] != "nothing" for rows in scans.values() for row in rows)
    write_json(
        root / "dataset_description.json",
        {
            "Name": name + " (with simulated data)" * simulated,
            "BIDSVersion": BIDS_VERSION,
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "lapselab", "Version": version("lapselab")}],
        },
    )
    note = _SIMULATED if simulated else "All of them are recordings of people."
    (root / "README").write_text(
        _README.format(version=version("lapselab"), simulated=note), encoding="utf-8"
    )
    write_tsv(root / "participants.tsv", [{"participant_id": one.name} for one in sorted(root.glob("sub-*"))])
    write_json(
        root / "participants.json", {"participant_id": {"Description": "The scans tables have its code"}}
    )
    for path, rows in scans.items():
        write_tsv(path, rows)
        write_json(path.with_suffix(".json"), _SCAN_COLUMNS)
