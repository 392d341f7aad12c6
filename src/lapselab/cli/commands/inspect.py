"""`lapselab inspect`: what a recording holds, and what looks wrong in it.

With --json it prints these keys:

- `streams`: each with `kind`, `name`, `channels`, `unit`, `rate_hz`, `n_samples`, `start_s`, `duration_s`,
  `n_gaps` and `bad`, and per channel `n_valid` and the unfiltered `mean`.
- `n_events`, `events`: their number, and their counts by name.
- `warnings`: sentences, which every other command repeats.
- `format`, `duration_s`, `first_stamp_s`, `started`: times count from the first sample, which is
  `first_stamp_s` on the file's own clock. `started` is its date, if there is one.
- `trials`: for a trial log or with event codes, the counts of each run. A log has `columns` in place of
  streams and events.
"""

import argparse
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from lapselab.cli.commands import inspect_trials
from lapselab.cli.terminal import show_tables
from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.settings import construct
from lapselab.core.text import listed, printable
from lapselab.recordings.contents import Hints
from lapselab.recordings.read import file_of
from lapselab.recordings.recording import Recording, Signal
from lapselab.recordings.trials.codes import log_of_events
from lapselab.recordings.trials.options import TrialOptions
from lapselab.recordings.trials.recognition import read_either
from lapselab.recordings.trials.table import LogFile

MOST_EVENT_NAMES = 12
LISTS = ("unit", "labels", "eeg", "eda", "pupil", "streams", "stimuli", "correct", "wrong")
EPOCH = datetime(1970, 1, 1)


def inspect(command: str, arguments: Sequence[str]) -> None:
    names = [f"data.{one.name}" for one in (*fields(Hints), *fields(TrialOptions))]
    parser = argparse.ArgumentParser(
        prog=f"lapselab {command}",
        description=__doc__.partition(": ")[2],
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", type=Path, help="a recording or a trial log, or a folder that holds one")
    parser.add_argument("settings", nargs="*", metavar="data.NAME=VALUE", help=", ".join(names))
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the signals, gaps and events")
    given = parser.parse_intermixed_args(arguments)
    if given.plot and given.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise LapselabError("--plot takes the name of a picture that ends in .png, .svg or .pdf.")
    values = dict(_hint(setting, names) for setting in given.settings)
    own = {one.name: values.pop(one.name) for one in fields(TrialOptions) if one.name in values}
    options, path = construct(TrialOptions, own, "data."), file_of(given.file.expanduser())
    options.check_trial_options()
    recording = read_either(path, construct(Hints, values, "data."), options)
    if isinstance(recording, LogFile):
        if given.plot:
            raise LapselabError(f"--plot draws signals, and {path.name} is a trial log.")
        inspect_trials.show(path.name, recording, options, given.json)
        return
    description = describe(recording)
    if options.has_codes:
        log = log_of_events(path.name, recording.events, options)
        description["trials"] = inspect_trials.rows([log] if log else [], options)
    if given.json:
        print(json.dumps(description, indent=2, allow_nan=False))
    else:
        _show(recording.name, description)
    if given.plot:
        from lapselab.experiments.reporting.plot_recording import draw_overview

        draw_overview(recording).savefig(given.plot, dpi=130)


def describe(recording: Recording) -> dict[str, Any]:
    return {
        "format": recording.format,
        "duration_s": recording.duration_s,
        "first_stamp_s": recording.first_stamp_s,
        "started": recording.origin
        and f"{EPOCH + timedelta(seconds=recording.origin.unix_s):%Y-%m-%d %H:%M:%S}",
        "streams": [_stream(signal) for signal in recording.signals],
        "n_events": len(recording.events),
        "events": dict(Counter(event.name for event in recording.events).most_common()),
        "warnings": list(recording.warnings),
    }


def _hint(setting: str, names: Sequence[str]) -> tuple[str, Any]:
    """Written as for the other commands, so that a setting which helps here can be copied there."""
    key, equals, value = setting.partition("=")
    name = key.removeprefix("data.")
    if not equals:
        raise LapselabError(f"Cannot read '{setting}'. Name one file, and write settings as data.NAME=VALUE.")
    if f"data.{name}" not in names:
        raise unknown_name("setting", key, names)
    values = [one.strip().strip("'\"") for one in value.removeprefix("[").removesuffix("]").split(",")]
    if name == "columns":
        pairs = [one.partition(":")[::2] for one in value.strip("{}").split(",")]
        return name, {ours.strip(" '\""): theirs.strip(" '\"") for ours, theirs in pairs}
    return name, [one for one in values if one] if name in LISTS else value.strip("'\"")


def _stream(signal: Signal) -> dict[str, Any]:
    sums, counts = np.zeros((2, len(signal.channels)))
    with np.errstate(all="ignore"):
        for _, samples in signal.chunks():
            valid = np.isfinite(samples)
            sums += samples.sum(axis=1, where=valid)
            counts += valid.sum(axis=1)
        means = (sums / counts).tolist()
    return {
        "name": signal.name,
        "kind": signal.kind,
        "channels": list(signal.channels),
        "unit": signal.unit,
        "rate_hz": signal.rate_hz,
        "n_samples": signal.n_samples,
        "n_valid": counts.astype(int).tolist(),
        "mean": [mean if math.isfinite(mean) else None for mean in means],
        "start_s": signal.start_s,
        "duration_s": signal.end_s - signal.start_s,
        "n_gaps": len(signal.timing.gaps if signal.timing else ()) + len(signal.joins),
        "bad": list(signal.bad),
    }


def _row(streams: Sequence[dict[str, Any]]) -> dict[str, str]:
    first, channels = streams[0], [name for one in streams for name in one["channels"]]
    return {
        "Kind": first["kind"],
        "Channels": f"{len(channels)}: {listed(channels, 3 if first['kind'] == 'other' else 32)}",
        "Unit": first["unit"] if len(streams) == 1 else "several",
        "Rate, Hz": f"{first['rate_hz']:g}" if first["rate_hz"] else "",
        "Samples": f"{first['n_samples']:,}",
        "Length, s": f"{first['duration_s']:,.1f}",
        "Gaps": f"{first['n_gaps']:,}",
    }


def _show(name: str, description: dict[str, Any]) -> None:
    """A stream's other channels share a row, whatever their units."""
    groups = [list(own) for _, own in groupby(description["streams"], lambda one: (one["name"], one["kind"]))]
    rows = [_row(group) for group in groups]
    if len({one["name"] for one in description["streams"]}) > 1:
        rows = [{"Stream": group[0]["name"]} | row for group, row in zip(groups, rows, strict=True)]
    events = [f"{event[:40]} ({count:,})" for event, count in description["events"].items()]
    lines = [f"Events: {description['n_events']:,}. {listed(events, MOST_EVENT_NAMES)}".strip()]
    lines += [f"Warning: {warning}" for warning in description["warnings"]]
    title = f"{name}: {description['format']}, {description['duration_s']:,.1f} s"
    title += f", from {description['started']}" * bool(description["started"])
    trials = (
        [("Trials", inspect_trials.as_text(description["trials"]), "")] if "trials" in description else []
    )
    show_tables([(title, rows, "\n".join(map(printable, lines))), *trials])
