"""Which part of a simulated session stands for each of a study's labels."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import HIGH_STATE, PAUSE, Phase, Target
from lapselab.core.protocols import TRUTH
from lapselab.core.text import listed
from lapselab.experiments.data.history import History
from lapselab.recordings.datasets.labels import Span
from lapselab.recordings.names import key_of

SHORTEST_SPAN_S = 4.0
WORDS_FOR_HIGH = {"drowsiness": ("drows", "sleep", "tired", "fatigue"), "stress": ("stress", "anxious")}
SPELLED_OUT = {"eo": "open", "ec": "closed", "opened": "open", "close": "closed"}


@dataclass(frozen=True)
class States:
    """Each of `names` is some blocks of the task, or else the `hidden` state when low and when `high`.

    `differ_in` names the hidden states that these set apart.
    """

    names: Sequence[str]
    of_block: Mapping[str, int] = field(default_factory=dict)
    hidden: str | None = None
    high: int = 1
    differ_in: tuple[str, ...] = ()

    @staticmethod
    def of_blocks(names: Sequence[str], of_block: Mapping[str, int], phases: Sequence[Phase]) -> "States":
        demands = {one.demand for one in phases if one.name in of_block}
        is_harder = len(names) > 1 and len(demands) > 1
        return States(names, of_block, differ_in=("workload", "stress") if is_harder else ())

    def spans(self, history: History) -> list[Span]:
        if not self.hidden:
            starts_s, last_s = [one.time_s for one in history.phases], math.inf
            states = [self.of_block.get(one.name, -1) for one in history.phases]
        elif (level := history.level(self.hidden)) is None:
            return []
        else:
            high = level > HIGH_STATE
            firsts = np.flatnonzero(np.diff(high, prepend=not high[0]))
            starts_s, last_s = (firsts / TRUTH.rate_hz).tolist(), len(high) / TRUTH.rate_hz
            states = (high[firsts] == self.high).astype(int).tolist()
        spans = map(Span, starts_s, [*starts_s[1:], last_s], states)
        return [one for one in spans if one.label >= 0 and one.end_s - one.start_s >= SHORTEST_SPAN_S]

    @property
    def description(self) -> str:
        if self.hidden:
            return (
                f"'{self.names[1 - self.high]}' and '{self.names[self.high]}' stand for a {self.hidden} "
                "below and above 0.5."
            )
        blocks = [[name for name, own in self.of_block.items() if own == at] for at in range(len(self.names))]
        pairs = [f"'{name}' with {listed(own, 3)}" for name, own in zip(self.names, blocks, strict=True)]
        return f"The signals are compared by the task's blocks: {'; '.join(pairs)}."


def states_of(labels: Sequence[str], example: History, target: Target | None, has_blocks: bool) -> States:
    """`example` is a simulated session. `has_blocks` says that the real ones are of this very protocol.

    Labels are never taken for a hidden state unless they or `target` name it, since whatever tells them apart
    would then be fitted as that state's sign.
    """
    blocks = {one.name: one for one in example.phases if one.name != PAUSE}
    levels = sorted({one.level for one in blocks.values() if one.level is not None})
    by_level = {name: levels.index(one.level) for name, one in blocks.items() if one.level is not None}
    if not labels and has_blocks:
        return _of_protocol(example.phases, by_level)
    if not labels:
        at_work = dict.fromkeys(one.block for one in example.log.trials) or list(blocks)[:1]
        return States(["all"], dict.fromkeys(at_work, 0))
    named = [[name for name in blocks if _words(label) <= _words(name)] for label in labels]
    of_block = {name: at for at, own in enumerate(named) for name in own}
    if all(named) and len(of_block) == sum(map(len, named)):
        return States.of_blocks(labels, of_block, example.phases)
    at_rest = bool(_words(labels[0]) & {"rest", "resting", "baseline"})
    if len(labels) == 1 and at_rest and not example.phases[0].demand:
        return States(labels, {example.phases[0].name: 0})
    if len(labels) == 2 and not at_rest:
        for state, starts in WORDS_FOR_HIGH.items():
            high = [
                at for at, one in enumerate(labels) if any(word.startswith(starts) for word in _words(one))
            ]
            if target == state or (target is None and len(high) == 1):
                return States(labels, hidden=state, high=high[0] if len(high) == 1 else 1, differ_in=(state,))
    of_eyes = any(_words(one) & {"open", "closed"} for one in labels)
    if len(labels) == len(levels) and (not of_eyes or at_rest):
        return States.of_blocks(labels, by_level, example.phases)
    raise LapselabError(
        f"The task does not match the study: its labels ({listed(labels)}) are not the task's blocks "
        f"({listed(list(blocks))}), nor as many as its {len(levels)} levels. Choose another task, or some of "
        "the labels with data.classes. For a low and a high drowsiness or stress, name it as the target."
    )


def _of_protocol(phases: Sequence[Phase], by_level: Mapping[str, int]) -> States:
    lasting = [
        one.name
        for one, end_s in zip(phases, [*(one.time_s for one in phases[1:]), math.inf], strict=True)
        if end_s - one.time_s >= SHORTEST_SPAN_S and one.name != PAUSE
    ]
    of_block = by_level or {name: at for at, name in enumerate(dict.fromkeys(lasting))}
    firsts = {at: name for name, at in reversed(list(of_block.items()))}
    return States.of_blocks([firsts[at] for at in sorted(firsts)], of_block, phases)


def _words(name: str) -> set[str]:
    words = re.findall(r"[^\W_]+", key_of(re.sub(r"([a-z])([A-Z])", r"\1 \2", name)))
    return {SPELLED_OUT.get(word, word) for word in words} or {name}
