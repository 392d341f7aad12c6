"""A study's files, checked and labelled: the sessions that `train` and `evaluate` play."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Kind, Stream
from lapselab.core.text import listed
from lapselab.recordings.contents import SHORTEST_BLOCK_S
from lapselab.recordings.datasets.labels import (
    MOST_CLASSES,
    Span,
    apart,
    is_rest,
    ordered_classes,
    spans_of_events,
    spans_of_rows,
)
from lapselab.recordings.datasets.runs import Run
from lapselab.recordings.datasets.session import Part, SessionFiles
from lapselab.recordings.formats.bids import dataset as bids
from lapselab.recordings.names import key_of
from lapselab.recordings.read import simulated_parts


@dataclass(frozen=True)
class Cohort:
    """A data set's sessions, each the runs of one person and day.

    Without `classes`, they are labelled by their trials, or are our own and label themselves. `abouts` are
    the headers of our own.
    """

    visits: Sequence[SessionFiles]
    abouts: Sequence[Mapping[str, str]]
    classes: tuple[str, ...]
    people: str


def gather(
    runs: Sequence[Run],
    kinds: Sequence[Kind],
    classes: Sequence[str] | None,
    stops: Sequence[str],
    warnings: list[str],
    optional: bool = False,
) -> Cohort:
    """With `classes` None, nothing but the trials is labelled. With none named, they are looked for.

    If they are `optional`, there may be one or none, and our own sessions need no signal.
    """
    # Labels such as 1 and 2 may be trigger codes too, so events join a table's labels only if asked for.
    by_events = bool(classes) or not any(row.label for run in runs for row in run.rows)
    names = () if classes is None else tuple(classes) or _classes(runs, warnings, optional)
    for run in runs if kinds else ():
        if not (run.streams or run.log or (optional and run.about)):
            raise LapselabError(run.files[0].lack)
    channels = _shared_channels(runs, kinds, warnings)
    grouped = defaultdict(list)
    for run in runs:
        # Each of our own sessions has its baseline and its clock, and so stands alone.
        key = run.rows[0].person, run.rows[0].day, run.files[0].path if run.about else None
        grouped[key].append(
            (run, _part(run if by_events else replace(run, events=()), names, stops, warnings))
        )
    sessions, abouts = [], []
    for (person, day, _), pairs in grouped.items():
        # The baseline comes from the first run, so one without labels or of the lowest class leads.
        pairs.insert(0, pairs.pop(min(range(len(pairs)), key=lambda at: _opening_class(*pairs[at]))))
        streams = _streams([run for run, _ in pairs], channels)
        sessions.append(SessionFiles(person, day, tuple(part for _, part in pairs), streams))
        abouts.append(pairs[0][0].about)
    if absent := set(range(len(names))) - {span.label for session in sessions for span in session.spans}:
        raise LapselabError(f"Nothing is labelled '{names[min(absent)]}'. {_on_offer(runs)}")
    return Cohort(sessions, abouts, names, _people(runs))


def _people(runs: Sequence[Run]) -> str:
    made = {simulated_parts(run.files[0].path, run.about) for run in runs}
    return "simulated" if made == {bids.ALL_SIMULATED} else "partly simulated" if any(made) else "real"


def _classes(runs: Sequence[Run], warnings: list[str], optional: bool) -> tuple[str, ...]:
    if labels := [row.label for run in runs for row in run.rows if row.label]:
        alone = optional and len(set(map(key_of, labels))) == 1
        return (labels[0],) if alone else ordered_classes(labels, warnings)
    if all(run.about for run in runs):
        return ()
    tasks = [run.rows[0].task for run in runs if run.rows[0].task]
    blocks = [one.name for run in runs for one in run.events if one.duration_s >= SHORTEST_BLOCK_S]
    blocks = [name for name in blocks if not name.casefold().startswith(("bad", "edge", "boundary"))]
    for names in (blocks, tasks):
        if len(set(names)) > 1:
            return ordered_classes(names, warnings)
    if optional:
        return ()
    raise LapselabError(
        'The study has no labels. Add a column label, or name events with "data.classes=[LOW,HIGH]". For '
        f"trials, take target=error. {_on_offer(runs)}"
    )


def _on_offer(runs: Sequence[Run]) -> str:
    labels = [row.label for run in runs for row in run.rows if row.label]
    others = [name for run in runs for name in (run.rows[0].task, *(one.name for one in run.events)) if name]
    names = [name for name, _ in Counter(labels or others).most_common()]
    return f"It has: {listed(names, 12)}." if names else "Its files have no events."


def _part(run: Run, classes: Sequence[str], stops: Sequence[str], warnings: list[str]) -> Part:
    """Labels come from the table, else from the file's events, else from its BIDS task."""
    rows, length_s = run.rows, run.length_s
    spans = spans_of_rows(rows, classes, length_s, warnings)
    if not any(row.label for row in rows):
        whole = [
            Span(0.0, length_s, at) for at, name in enumerate(classes) if key_of(name) == key_of(rows[0].task)
        ]
        spans = [
            Span(start_s, end_s, span.label)
            for span in spans_of_events(run.name, run.events, classes, stops, length_s) or whole
            for row in rows
            if (start_s := max(span.start_s, row.start_s)) < (end_s := min(span.end_s, row.end_s))
        ]
        spans = apart(spans, run.name, classes)
        if classes and not spans:
            warnings.append(f"{rows[0].where} has no label, so it is played and not scored.")
    # One of our own sessions is played on its own clock.
    zero_s = run.files[0].timeline.zero_stamp_s if run.about else 0.0
    played = tuple(Span(zero_s + one.start_s, zero_s + one.end_s, one.label) for one in spans)
    start_s, end_s = min(row.start_s for row in rows), min(length_s, max(row.end_s for row in rows))
    trials = tuple(one for one in (run.log.trials if run.log else ()) if start_s <= one.onset_s < end_s)
    return Part(run.sources(), end_s, played, tuple(file.fingerprint for file in run.files), trials)


def _opening_class(run: Run, part: Part) -> float:
    """A label or a task that `classes` leaves out may be the hardest of all, so only a rest goes first."""
    if part.spans or part.trials:
        return part.spans[0].label if part.spans else MOST_CLASSES
    first = min(run.rows, key=lambda row: row.start_s)
    return math.inf if (name := first.label or first.task) and not is_rest(name) else -math.inf


def _shared_channels(
    runs: Sequence[Run], kinds: Sequence[Kind], warnings: list[str]
) -> dict[Kind, tuple[str, ...]]:
    """What only some files have could tell their labels, so it is used in none."""
    shared = {}
    for kind in kinds:
        each = [next((one.channels for one in run.streams if one.kind == kind), ()) for run in runs]
        every = list(dict.fromkeys(name for channels in each for name in channels))
        if common := tuple(name for name in every if all(name in channels for channels in each)):
            shared[kind] = common
        if partly := [name for name in every if name not in common]:
            lacking = next(run for run, own in zip(runs, each, strict=True) if partly[0] not in own)
            text = f"{listed(partly)} is missing or bad in some files, such as {lacking.name}"
            if len(kinds) == 1 and not common:
                raise LapselabError(f"The files share no {kind} channel: {text}.")
            warnings.append(f"{text}, and is used in none.")
    return shared


def _streams(runs: Sequence[Run], channels: Mapping[Kind, tuple[str, ...]]) -> tuple[Stream, ...]:
    rates_hz = [
        {one.kind: (one.rate_hz, type(one)) for one in run.streams if one.kind in channels} for run in runs
    ]
    for run, own_hz in zip(runs, rates_hz, strict=True):
        if own_hz != rates_hz[0]:
            raise LapselabError(
                f"{runs[0].name} and {run.name} are of one session, and have different sampling "
                "rates or pupil units. If they only seem to, state the rate with data.rate_hz."
            )
    return tuple(replace(one, channels=channels[one.kind]) for one in runs[0].streams if one.kind in channels)
