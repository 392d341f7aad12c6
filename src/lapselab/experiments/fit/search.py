"""Steps toward the settings whose simulated people are like the real ones."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lapselab.core.flow import Array
from lapselab.core.seeds import Seeds
from lapselab.experiments.fit.linearised import FARTHEST, Linearised
from lapselab.experiments.fit.moments import Moments, Point
from lapselab.experiments.fit.slopes import Round, slopes_at
from lapselab.experiments.named_values import Values
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.priors import Prior
from lapselab.experiments.realism.measures import Measures
from lapselab.experiments.realism.study.comparison import table_like

Simulator = Callable[[Values, Seeds, int], Measures]
"""A person's statistics under these values, from as much data as the real session of that number has."""
NEW_SLOPES_AFTER = 0.7
"""Slopes are measured again when a score has moved by this much, at every other step at most."""
PERTURBED_SDS = 0.3
"""To find its slopes, a setting is moved as far as changes some mean by this many SDs."""
CHANCE_COST = 15.0
"""New people can seem worse by this much, and by 3%. After a worse step, a shorter one is tried."""
SETTLED = 0.08
"""A step that moves no mean by this many SDs is the last."""


@dataclass(frozen=True)
class SearchOptions:
    """How a search goes about it. `n_people` are simulated for each step.

    `perturbations` are the least and the most by which a score is moved to find its slopes, for which there
    are `people_per_setting` at least. `sparse` and `loose` are as in `Linearised` and `Moments`.
    """

    n_people: int
    seed: int
    jobs: int | None
    perturbations: tuple[float, float] = (0.05, 0.25)
    people_per_setting: int = 4
    sparse: bool = True
    loose: Collection[str] = ()


class Search:
    """A stochastic approximation (Robbins and Monro 1951) for the `real` statistics of one kind of data.

    Each step has new people, so that their chance averages out. All that one run has learned serves the next.
    """

    def __init__(
        self, name: str, real: pd.DataFrame, priors: Sequence[Prior], options: SearchOptions
    ) -> None:
        self._name, self._real, self.priors, self._options = name, real, priors, options
        self._rounds: list[Round] = []
        self._moved = np.array([not one.spread_of for one in priors])
        self._sizes: Array = np.full(len(priors), options.perturbations[1])
        self._n_simulated = 0

    def values(self, scores: Array) -> dict[str, float]:
        """Those that differ from the usual, to as many digits as are stored."""
        pairs = zip(self.priors, scores.clip(-FARTHEST, FARTHEST).tolist(), strict=True)
        return {prior.name: float(f"{prior.at(score):.4g}") for prior, score in pairs if score}

    def point(self, simulator: Simulator, sessions: Sequence[int], scores: Array, times: int = 1) -> Point:
        """New people with these scores, `times` as many as in a step."""
        count = times * self._options.n_people
        return Point(
            scores, self._people(simulator, sessions, [self.values(scores)] * count, self._new(count))
        )

    def run(
        self,
        simulator: Simulator,
        sessions: Sequence[int],
        start: Point,
        most_steps: int,
        closely: bool = True,
    ) -> tuple[Array, Linearised]:
        """From that point toward the real sessions of these numbers. Returns the scores and the fit there."""
        real, points, last_round = self._real.iloc[list(sessions)], [start], -2
        here, damping_factor = start, 1.0
        for number in range(most_steps):
            stale = all(np.abs(here.scores - one.scores).max() > NEW_SLOPES_AFTER for one in self._rounds)
            if stale and number >= last_round + 2 and number <= most_steps - 2:
                self._perturb(simulator, sessions, here.scores)
                last_round = number
            moments = Moments(real, here.people, self._options.loose, closely)
            slopes = slopes_at(here, moments.units, self.priors, self._rounds)
            linearised = Linearised(moments, slopes, points, here.scores)
            steepest = np.abs(slopes.values[: len(real.columns)]).max(axis=0).clip(1e-9)
            self._sizes = (PERTURBED_SDS / steepest).clip(*self._options.perturbations)
            scores = linearised.next_scores(self._options.sparse, damping_factor)
            moves = np.abs(slopes.values @ (scores - here.scores))[: len(real.columns)]
            if number == most_steps - 1 or (number and moves.max() < SETTLED):
                break
            points.append(self.point(simulator, sessions, scores))
            if moments.cost(points[-1]) < 1.03 * moments.cost(here) + CHANCE_COST:
                here = points[-1]
            else:
                damping_factor *= 3
        return scores, Linearised(moments, slopes, points, scores)

    def _perturb(self, simulator: Simulator, sessions: Sequence[int], scores: Array) -> None:
        people = self._new(
            max(self._options.n_people, self._options.people_per_setting * int(self._moved.sum()))
        )
        signs = people[0].stream(f"steps {self._name}").choice([-1.0, 1.0], (len(people), len(scores)))
        steps = signs * self._sizes * self._moved
        below, above = (
            self._people(simulator, sessions, [self._exact(own) for own in side], people)
            for side in (scores - steps, scores + steps)
        )
        self._rounds.append(Round(scores, steps, below, above))

    def _exact(self, scores: Array) -> Values:
        return {one.name: one.at(score) for one, score in zip(self.priors, scores.tolist(), strict=True)}

    def _new(self, count: int) -> list[Seeds]:
        first, self._n_simulated = self._n_simulated, self._n_simulated + count
        return [Seeds(self._options.seed, number, cohort="fit") for number in range(first, first + count)]

    def _people(
        self, simulator: Simulator, sessions: Sequence[int], values: Sequence[Values], people: Sequence[Seeds]
    ) -> pd.DataFrame:
        items = [
            (own, seeds, sessions[seeds.operator % len(sessions)])
            for own, seeds in zip(values, people, strict=True)
        ]
        rows = map_in_order(partial(_call, simulator), items, self._options.jobs, f"Fitting {self._name}")
        return table_like(self._real, rows)


def _call(simulator: Simulator, item: tuple[Values, Seeds, int]) -> Measures:
    return simulator(*item)
