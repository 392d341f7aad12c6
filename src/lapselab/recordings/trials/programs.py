"""The tables of PsychoPy and E-Prime, whose columns are named OBJECT.PROPERTY."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lapselab.core.flow import Array
from lapselab.core.text import listed
from lapselab.recordings.formats.delimited.layout import key
from lapselab.recordings.formats.delimited.table import Table
from lapselab.recordings.trials import values
from lapselab.recordings.trials.columns import Column

SAME_FRAME_S, LONGEST_LEAD_S = 0.05, 5.0
_PROPERTIES = {
    "s": {"onset": "started", "rt": "rt", "correct": "corr"},  # PsychoPy
    "ms": {"onset": "OnsetTime", "rt": "RT", "correct": "ACC"},  # E-Prime
}
_COLUMN = re.compile(r"(?P<object>.+)\.(?P<property>\w+)(?P<level>\[\w+\])?")


class Responder(NamedTuple):
    """An object that took responses: its `own` columns, and the `onsets` of all of the program's objects."""

    own: dict[str, Column]
    onsets: list[str]


def is_header(keys: set[str]) -> bool:
    timed = [found for one in keys if (found := re.fullmatch(r"(.+)rt(\w*trial|block)?", one))]
    others = ("corr", "keys", "acc", "onsettime")
    return any(f"{found[1]}{other}{found[2] or ''}" in keys for found in timed for other in others)


def responders(header: Sequence[str]) -> Iterator[Responder]:
    spellings, parts = {key(one): one for one in header}, list(filter(None, map(_COLUMN.fullmatch, header)))
    for unit, properties in _PROPERTIES.items():
        onsets = [one[0] for one in parts if one["property"] == properties["onset"]]
        for one in (one for one in parts if one["property"].lower() == "rt"):
            names = {
                role: spellings.get(key(f"{one['object']}{name}{one['level'] or ''}"))
                for role, name in properties.items()
            }
            # A spreadsheet's user may have changed the letter case, so the other properties tell too.
            if names["onset"] or names["correct"] or one["property"] == properties["rt"]:
                yield Responder({role: Column(name, unit) for role, name in names.items() if name}, onsets)


def choose(
    table: Table,
    found: Mapping[str, Column],
    mapped: Collection[str],
    choices: Sequence[Responder],
    warnings: list[str],
) -> tuple[dict[str, Column], Array | float]:
    """The columns of the scored object with most responses, since others take practice and instructions.

    They replace those `found`, which may be a conditions file's, unless the user has `mapped` those. Also
    returns the seconds from each onset until the object began its timing.
    """
    results = {found[role].name for role in ("rt", "correct") if role in mapped}
    named = [one for one in choices if results & {column.name for column in one.own.values()}]
    scored = "rt" not in mapped and any("correct" in one.own for one in choices)
    if not choices or ("rt" in found and not (named or scored)):
        return dict(found), 0.0
    counts = {one.own["rt"].name: (values.numbers(table, one.own["rt"].name) > 0).sum() for one in choices}
    own, onsets = max(
        named or choices, key=lambda one: ("correct" in one.own, counts[one.own["rt"].name], len(one.own))
    )
    rt = own["rt"]
    others = [one for one, count in counts.items() if count > 1 and not one.endswith(rt.name)]
    if others and not named:
        warnings.append(
            f'The responses are those of {rt.name}, not {listed(others, 3)}. "data.columns={{rt:NAME}}" '
            "chooses."
        )
    chosen = {role: one for role, one in found.items() if role != "error" or "correct" not in own} | own
    for role in mapped:
        in_its_unit = found[role].name in (*onsets, rt.name) and not found[role].unit
        chosen[role] = found[role]._replace(unit=rt.unit) if in_its_unit else found[role]
    if "error" in mapped:
        chosen.pop("correct", None)
    if "onset" not in own:
        return chosen, 0.0
    began = values.numbers(table, own["onset"].name)
    lags_s = {one: (began - values.numbers(table, one)) / values.PER_SECOND[rt.unit] for one in onsets}
    earlier = [one for one, lag_s in lags_s.items() if (lag_s > SAME_FRAME_S).sum() > counts[rt.name] / 2]
    if earlier and "onset" not in mapped:
        warnings.append(
            f"The onsets are {own['onset'].name}, and {listed(earlier, 4)} came earlier. If the stimulus is "
            'one of those, a prediction would see it: name it with "data.columns={onset:NAME}".'
        )
    late_s = np.nan_to_num(lags_s.get(chosen["onset"].name, 0.0))
    # Some versions count an object's start from that of its routine, and then the two cannot be compared.
    return chosen, late_s if np.min(late_s) > -LONGEST_LEAD_S else 0.0
