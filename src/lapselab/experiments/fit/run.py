"""The fit of a population to a study."""

import copy
from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Target
from lapselab.core.protocols import Estimator, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import construct, settings
from lapselab.core.text import warn
from lapselab.experiments.checks import check_forecasts, check_simulable
from lapselab.experiments.config import Config, Options
from lapselab.experiments.data.base import DataSet
from lapselab.experiments.data.opening import check_data
from lapselab.experiments.fit.candidates import candidates
from lapselab.experiments.fit.findings import Part
from lapselab.experiments.fit.moments import are_different
from lapselab.experiments.fit.result import FitResult, fit_result
from lapselab.experiments.fit.search import Search, SearchOptions, Simulator
from lapselab.experiments.named_values import Values, with_values
from lapselab.experiments.realism.measures import Measures
from lapselab.experiments.realism.study.comparison import Comparison
from lapselab.experiments.realism.study.matching import Matching
from lapselab.experiments.realism.study.responses import ActionEffects, Loop
from lapselab.interventions.none import NoPolicy
from lapselab.operators.models import Continuous, Switching
from lapselab.sim.loop import check_parts
from lapselab.sim.session import Scenario

HELD_OUT_SHARE = 1 / 3
INTERIM_STEPS, STEPS = 4, 6
N_DRAWS = 40


@settings
class FitOptions(Options):
    n_operators: Annotated[int, Field(ge=50, le=100_000)] = 200


def fit(
    data: DataSet,
    scenario: Scenario,
    *,
    policy: Policy | None = None,
    estimator: Estimator | None = None,
    target: Target | None = None,
    n_operators: int = 200,
    seed: int = 0,
    jobs: int | None = None,
) -> FitResult:
    """Fit simulated people and devices to a study's, as `lapselab fit` does.

    It matches the means and the SDs between people of statistics of their responses and signals, by the
    method of simulated moments. The scenario's own numbers are the prior, and as few as will do are changed.

    Parameters
    ----------
    data : DataSet
        Trial logs, signals or both, of 6 people or more: `Recordings`, `Eegmat` or `Simulated`.
    scenario : Scenario
        The task that they did, the stressors that they were under, and the operator model.
    policy, estimator : Policy, Estimator or None
        Those that gave the randomised actions in lapselab's own sessions. The actions' effect is then fitted.
    target : "workload", "drowsiness", "stress", "error" or None
        The hidden state that the study's labels are levels of. With None, a label must name it.
    n_operators : int
        The people simulated for each step, 50 or more. The time grows with it, and chance shrinks.
    seed : int
        Names the simulated people, and picks the real ones who are held out.
    jobs : int or None
        Worker processes; None uses every core. Results do not depend on it.

    Returns
    -------
    FitResult
    """
    check_data(data)
    check_simulable(scenario)
    check_parts(estimator, policy)
    options = construct(
        FitOptions, {"target": target, "n_operators": n_operators, "seed": seed, "jobs": jobs}
    )
    parts = {"data": data, "policy": policy or NoPolicy()} | ({"estimator": estimator} if estimator else {})
    return Fit(
        data, scenario, estimator, policy, options, Config.describing(options, scenario, **parts)
    ).run()


class Fit:
    """Its constructor is quick, and refuses bad input."""

    def __init__(
        self,
        data: DataSet,
        scenario: Scenario,
        estimator: Estimator | None,
        policy: Policy | None,
        options: FitOptions,
        config: Config,
    ) -> None:
        if not isinstance(scenario.operator, Continuous | Switching) or scenario.operator.signal_gain != 1:
            raise LapselabError(
                "A fit needs operator=continuous or operator=switching, with a signal_gain of 1."
            )
        self._options, self._config = options, config
        loop = _loop(scenario, estimator, policy) if policy and not isinstance(policy, NoPolicy) else None
        self.matching = Matching(data, scenario, options.target, options.seed, loop, config.names["policy"])
        if scenario.operator.parameters or scenario.operator.skills:
            self.matching.notes.append(
                "The fit began from given numbers. If those came from these people, nobody was truly held "
                "out."
            )

    def run(self) -> FitResult:
        options, matching = self._options, self.matching
        warn(matching.data.summary.warnings)
        found = {one: candidates(one, matching.scenario) for one in matching.comparisons(options.jobs)}
        # No parameter says what more_time does.
        found = {one: priors for one, priors in found.items() if priors}
        held_out = self._held_out(list(found))
        # The held-out people take no part in `interim`, not even through another kind of data.
        interim = final = matching.scenario
        parts, draws = [], [dict[str, float]() for _ in range(N_DRAWS)]
        for comparison, priors in found.items():
            search = Search(comparison.name, comparison.real, priors, self._search_options(comparison))
            apart = comparison.real.index.isin(held_out)
            some, everyone = np.flatnonzero(~apart).tolist(), range(len(apart))
            of_some, of_all = simulator_of(comparison, interim), simulator_of(comparison, final)
            before = search.point(of_some, some, np.zeros(len(priors)))
            closely = are_different(comparison.real[~apart], before.people)
            scores, _ = search.run(of_some, some, before, INTERIM_STEPS, closely)
            first = search.point(of_some, some, scores)
            # If they turn out to be usual people after all, what chance did to the first fit is dropped.
            closely = are_different(comparison.real, before.people)
            start = search.point(of_all, everyone, scores if closely else before.scores)
            scores, posterior = search.run(of_all, everyone, start, STEPS, closely)
            last = search.point(of_all, everyone, scores, 2)
            parts.append(
                Part(
                    comparison.name,
                    priors,
                    comparison.real,
                    apart,
                    before.people,
                    first.people,
                    last,
                    posterior,
                )
            )
            interim = with_values(interim, search.values(first.scores))
            final = with_values(final, search.values(scores))
            deviations = posterior.deviations(N_DRAWS, Seeds(options.seed).stream(f"draws {comparison.name}"))
            for draw, own in zip(draws, deviations, strict=True):
                draw |= search.values(scores + own)
        return fit_result(parts, final, draws, matching, self._config)

    def _search_options(self, comparison: Comparison) -> SearchOptions:
        options = self._options
        if isinstance(comparison, ActionEffects):  # One session's estimate of an effect is mostly noise.
            return SearchOptions(2 * options.n_operators, options.seed, options.jobs, (1.0, 1.0))
        return SearchOptions(options.n_operators, options.seed, options.jobs)

    def _held_out(self, comparisons: Sequence[Comparison]) -> list[str]:
        """A third of those who have the scarcest kind of data, and then of the others."""
        generator = Seeds(self._options.seed).stream("held out")
        chosen, seen = list[str](), set[str]()
        for people in sorted((set(one.real.index) for one in comparisons), key=len):
            wanted = round(HELD_OUT_SHARE * len(people)) - len(people.intersection(chosen))
            chosen += generator.permutation(sorted(people - seen))[: max(0, wanted)].tolist()
            seen |= people
        return chosen


def simulator_of(comparison: Comparison, scenario: Scenario) -> Simulator:
    return partial(_simulated, comparison.anonymous(), scenario)


def _simulated(
    comparison: Comparison, scenario: Scenario, values: Values, seeds: Seeds, session: int
) -> Measures:
    return comparison.simulated(with_values(scenario, values), seeds, session)


def _loop(scenario: Scenario, estimator: Estimator | None, policy: Policy) -> Loop:
    policy = copy.deepcopy(policy)
    policy.adapt(scenario.brief)
    if not policy.reads_estimates:
        return Loop(None, policy)
    if estimator is None or estimator.needs_training:
        raise LapselabError("That policy reads an estimator. Give the fixed rule or the model that it had.")
    check_forecasts(policy, estimator)
    return Loop(estimator, policy)
