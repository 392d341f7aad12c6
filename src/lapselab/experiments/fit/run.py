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

    Notes
    -----
    **Statistics.** Each kind of data has its own, and may change only the settings that it can inform:

    - Trials, 25 or more with reaction times: percentiles, slow, wrong and missed responses, conditions,
      autocorrelation, change with time, and reaction times around errors. They inform the task's skill, with
      100 trials its practice, and decisions, absences and drowsiness.
    - EEG at 100 Hz or more, with 10-10 names: in each state the spectrum's slope and alpha peak, band powers
      by region and their variability, correlation, blinks and each channel's level. They inform the sources,
      their response to the state, and the device's gains, noise and filters.
    - Skin conductance: in each state the level, its fluctuation, and the rate and height of responses.
    - Pupil size: in each state the size and its fluctuation, or in arbitrary units their ratios.
    - Randomised actions: the reaction times and errors of the next three trials, after a delivered less a
      withheld action. They inform the main size of that action's effect.

    A statistic is taken over those who have it, and is left out if under 70% do. Responses within 0.1 s are
    left out, except in typing, and so are trials after 2 hours. The first 90 s of EEG in each state count,
    300 s of skin conductance and 180 s of pupil size, if there are 20 s. Signals are simulated without
    actions, for at most 20 minutes of an open-ended task.

    **States.** A label stands for the task's block of that name (`open` for `eyes_open`). Two labels stand
    for a low and a high drowsiness or stress if one of them or `target` names it. Otherwise the labels stand
    for the task's levels in order. Without labels, the signals during the trials are compared, or else the
    task's first block. The report says which. The way in which a hidden state shows in the signals is fitted
    only if those states differ in it. The one exception is the rate of skin responses under stress, which
    the overall rate limits.

    **The search.** A setting's prior is centred on its usual value, and its range is four SDs wide, or two
    for an action's effect. The actions' effect is fitted first, then behaviour, then the signals.

    1. `n_operators` people are simulated, each with as much data as one real session.
    2. Others are simulated twice, with every setting moved a little up or down at random and then the
    opposite way. A regression of the differences gives all slopes at once (Spall 1992).
    3. A damped Gauss-Newton step follows, whose weights allow for most of the moments' correlation. It leaves
    a setting alone unless the data ask for it by 2.5 standard errors. If some mean is over 0.75 SDs off at
    the start, further settings are changed until each mean is within about 0.18 SDs, or 0.35 with EEG.
    4. That is repeated up to six times with new people, and each step pools the earlier ones. The report's
    gaps are those of twice as many further people.

    The intervals are those of the linearised posterior. They allow for the moments' correlation, the errors
    of the slopes, and settings that do the same thing. A neural posterior would need far more simulations
    than a few minutes give.

    **The model cannot reach the data** if over a tenth of the statistics are missed by 0.8 SDs and three
    standard errors, or if a setting ends 3.5 SDs from its prior.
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
