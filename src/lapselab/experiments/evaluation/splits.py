"""What each fold tests on, and what it may then train on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Examples, Labels, Mask
from lapselab.core.seeds import Seeds
from lapselab.experiments.data.sessions import Session

Split = Literal["person", "day", "block"]
Subset = Literal["all", "tuning", "fresh"]
USUAL_BLOCKS = 3
FEWEST_TO_TUNE = 6


@dataclass(frozen=True)
class Fold:
    """Tests the sessions with these numbers. With `stretch` (k, n), only the k-th n-th of each class."""

    sessions: tuple[int, ...]
    stretch: tuple[int, int] | None = None
    gap_s: float = 0.0

    def tested(self, labels: Labels) -> Mask:
        """Of one tested session's cases, in time order."""
        if self.stretch is None:
            return np.ones(len(labels), dtype=bool)
        number, count = self.stretch
        stretches = np.zeros(len(labels), dtype=int)
        for label in np.unique(labels):
            members = np.flatnonzero(labels == label)
            stretches[members] = np.arange(len(members)) * count // len(members)
        return np.equal(stretches, number)

    def trainable(self, times_s: Array, case_times_s: Array, case_labels: Labels) -> Mask:
        """Which of a tested session's training rows are more than the gap from every tested case."""
        tested_s = np.concatenate([[-np.inf], case_times_s[self.tested(case_labels)], [np.inf]])
        after = tested_s.searchsorted(times_s)
        far: Mask = np.minimum(tested_s[after] - times_s, times_s - tested_s[after - 1]) >= self.gap_s
        return far


def fresh_people(sessions: Sequence[Session], seed: int) -> set[str]:
    """The third of the people who take no part in tuning."""
    people = sorted({one.person for one in sessions})
    if len(people) < FEWEST_TO_TUNE:
        raise LapselabError(
            f"To keep a third apart from tuning takes {FEWEST_TO_TUNE} people. There are {len(people)}."
        )
    return set(Seeds(seed).stream("fresh people").permutation(people)[: round(len(people) / 3)].tolist())


def fold_count(sessions: Sequence[Session], split: Split, wanted: int | None) -> int:
    """Without a number, each person or day is left out in turn."""
    if split == "block":
        return wanted or USUAL_BLOCKS
    most = len(set(_keys(sessions, split)))
    return min(wanted or most, most)


def folds_of(sessions: Sequence[Session], split: Split, count: int, gap_s: float) -> list[Fold]:
    if split == "block":
        return [Fold(tuple(range(len(sessions))), (number, count), gap_s) for number in range(count)]
    if count < 2:
        needs = "two people" if split == "person" else "two days (data.n_days, or a study table's column day)"
        raise LapselabError(f"A split by {split} needs at least {needs}.")
    keys = _keys(sessions, split)
    distinct = list(dict.fromkeys(keys))
    return [
        Fold(tuple(i for i, key in enumerate(keys) if key in distinct[fold::count])) for fold in range(count)
    ]


def _keys(sessions: Sequence[Session], split: Split) -> list[str]:
    return [session.person if split == "person" else session.day for session in sessions]


def training_examples(
    fold: Fold, examples: Sequence[Examples], cases: Sequence[tuple[Array, Labels]]
) -> list[Examples]:
    """`cases` holds the times and labels of every session's cases, with or without features."""
    kept = []
    for number, own in enumerate(examples):
        if number not in fold.sessions:
            kept.append(own)
        elif fold.stretch:
            rows = fold.trainable(own.times_s, *cases[number])
            kept.append(own.rows(rows))
    return kept
