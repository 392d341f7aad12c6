"""Which channels are EEG, skin conductance or pupil size, going by their labels and types."""

import re
from collections.abc import Sequence

from lapselab.core.channels import Channel, electrode
from lapselab.core.flow import Kind

MOST = {"eda": 1, "pupil": 2}
_NOT_EEG = re.compile(
    r"e[ckom]g|aux|mark|trig|^sti|status|event|count|time|epoch|offset|^(hour|min|sec|millisec)$|interpol"
    r"|^acc|gyro|batt|packet|sample|index|valid|gsr|eda|ppg|resp|temp|misc|quality|imped|other|pupil|gaze"
    r"|^erg|^exg\d|pulse|pleth|photic|s[ap]o2|^dc\d|^cq",
    re.IGNORECASE,
)
_BETWEEN_SITES = re.compile(r"(AFp|AFF|FFC|FFT|FCC|FTT|CCP|TTP|CPP|TPP|PPO|POO|OI)(z|\d+h?)|[A-Z]{1,2}\d+h")
_EDA = re.compile(r"gsr|(?<![a-z])eda|conductance|electrodermal|galvanic|^scl?$", re.IGNORECASE)
_NOT_LEVEL = re.compile(r"range|valid|quality|raw|uncal|phasic|tonic|peak|scr|time", re.IGNORECASE)
_PUPIL = re.compile(r"pupil|diam", re.IGNORECASE)
_NOT_DIAMETER = re.compile(r"2d$|valid|pos|cent|conf|time|area|[_ ][xyz]$", re.IGNORECASE)
# Pupil Core's eye 0 is the right one.
_EYES = {"left": r"left|^l[_ ]|[_ ]l$|diameter1", "right": r"right|^r[_ ]|[_ ]r$|diameter0"}


def likely_rows(kind: Kind, channels: Sequence[Channel]) -> list[int]:
    """For EEG, these are the channels that nothing speaks against."""
    rows, labels = range(len(channels)), [channel.label for channel in channels]
    if kind == "eeg":
        kept = [r for r in rows if not (_NOT_EEG.search(labels[r]) or _NOT_EEG.search(channels[r].type))]
        scalp = [row for row in kept if on_scalp(labels[row])]
        # A cap with its own numbering has a few names, such as C1, that only look like sites.
        return scalp if 2 * len(scalp) >= len(kept) and not _own_numbering(labels) else kept
    pattern, against = (_EDA, _NOT_LEVEL) if kind == "eda" else (_PUPIL, _NOT_DIAMETER)
    found = [r for r in rows if pattern.search(labels[r]) and channels[r].type != "other"] or [
        r for r in rows if pattern.search(channels[r].type)
    ]
    if kind == "pupil" or len(found) > 1:
        found = [row for row in found if not against.search(labels[row])]
    if len(found) > MOST[kind]:
        best = "conductance" if kind == "eda" else "|".join(_EYES.values())
        found = [row for row in found if re.search(best, labels[row].lower())] or found
    return found


def on_scalp(label: str) -> bool:
    """A 10-10 or 10-05 site, or the difference of two sites."""
    pair = label.split("-")
    return bool(
        electrode(label) or _BETWEEN_SITES.fullmatch(label) or (len(pair) == 2 and all(map(electrode, pair)))
    )


def usual_name(kind: Kind, label: str) -> str:
    """The names that the synthetic devices use, so that a model trained on those finds its channels."""
    if kind == "pupil":
        return next((eye for eye, pattern in _EYES.items() if re.search(pattern, label.lower())), label)
    return (electrode(label) or label) if kind == "eeg" else "GSR"


def _own_numbering(labels: Sequence[str]) -> bool:
    return {"A3", "B3"} <= set(labels)
