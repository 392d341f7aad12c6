"""A study across plausible worlds, and its gain against the quality of the estimator."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Target
from lapselab.core.protocols import Estimator, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import Positive, construct, settings
from lapselab.estimators.band_power import BandPower
from lapselab.estimators.behaviour import Behaviour
from lapselab.estimators.fusion import Fusion
from lapselab.experiments.checks import check_simulable
from lapselab.experiments.config import Config, People
from lapselab.experiments.data.sessions import SimulatedSession
from lapselab.experiments.description import name_of
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.population import Population
from lapselab.experiments.provenance import estimator_name
from lapselab.experiments.sensitivity.auc_curve import Curve, CurvePoint
from lapselab.experiments.sensitivity.findings import Findings
from lapselab.experiments.sensitivity.report import Methods
from lapselab.experiments.sensitivity.result import SensitivityResult, sensitivity_result
from lapselab.experiments.sensitivity.worlds import StudyPlan, assumptions, latin_hypercube, worlds_of
from lapselab.experiments.study.run import Study, StudyOptions
from lapselab.experiments.training import collect_examples, fitted
from lapselab.interventions.threshold import Threshold
from lapselab.operators.models import Continuous, Switching
from lapselab.sim.loop import check_estimator_type, check_policy_type
from lapselab.sim.session import Scenario

CEILINGS = ("oracle", "unsteered")
"""No policy is meant to beat these, so they are not run."""
AUCS = (0.55, 0.65, 0.75, 0.85, 0.95, 1.0)


@settings
class SensitivityOptions(StudyOptions):
    n_operators: Annotated[int, Field(ge=2, le=100_000)] = 12
    n_worlds: Annotated[int, Field(ge=8, le=100_000)] = 48
    aucs: Annotated[tuple[Annotated[float, Field(ge=0.5, le=1)], ...], Field(max_length=20)] = AUCS
    n_curve_operators: People = 40
    noise_s: Positive = 10.0


def sensitivity(
    scenario: Scenario,
    estimator: Estimator,
    policy: Policy,
    *,
    controls: Sequence[str] = ("none", "random"),
    n_worlds: int = 48,
    n_operators: int = 12,
    n_training_operators: int = 12,
    aucs: Sequence[float] = AUCS,
    marked: Sequence[Estimator] | None = None,
    n_curve_operators: int = 40,
    noise_s: float = 10.0,
    target: Target | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> SensitivityResult:
    """Run a study across plausible values of what was assumed, as `lapselab sensitivity` does.

    Each world has its own values from the parameters' stated ranges, one of the two operator models, and
    its own people. A second part blurs the true state to given AUCs, to show how good an estimator must be.

    Parameters
    ----------
    scenario, estimator, policy, controls, n_training_operators, target
        As for `run_study`. An estimator that learns is trained anew in each world. A parameter that the
        scenario's operator sets is not varied.
    n_worlds : int
        How many worlds, 8 or more. It can take hundreds to tell which assumptions matter.
    n_operators : int
        The people in each.
    aucs : sequence of float
        The AUCs to blur the state to. With none, that part is left out.
    marked : sequence of Estimator, or None
        The estimators to mark on that curve, besides the study's. None takes BandPower, Fusion and Behaviour.
    n_curve_operators : int
        The people for each point of the curve.
    noise_s : float
        The time constant of the blurring noise, in seconds.
    seed : int
        Draws the worlds, and names their people.
    jobs : int or None
        Worker processes; None uses every core. Results do not depend on it.

    Returns
    -------
    SensitivityResult
    """
    check_simulable(scenario)
    others = (BandPower(), Fusion(), Behaviour()) if marked is None else marked
    for one in (estimator, *others):
        check_estimator_type(one)
    check_policy_type(policy)
    given = {
        "controls": controls,
        "n_worlds": n_worlds,
        "n_operators": n_operators,
        "aucs": aucs,
        "seed": seed,
    }
    given |= {
        "n_training_operators": n_training_operators,
        "n_curve_operators": n_curve_operators,
        "jobs": jobs,
    }
    given |= {"noise_s": noise_s, "target": target, "curve": (), "curve_setting": None}
    options = construct(SensitivityOptions, given)
    config = Config.describing(options, scenario, estimator=estimator, policy=policy)
    config = config.asking_for("marked")
    return Sensitivity(scenario, estimator, policy, _by_name(others), options, config).run()


def _by_name(estimators: Sequence[Estimator]) -> dict[str, Estimator]:
    """Several of one class are numbered."""
    names = [name_of(one) for one in estimators]
    return {
        f"{name} {names[:place].count(name) + 1}" if names.count(name) > 1 else name: one
        for place, (name, one) in enumerate(zip(names, estimators, strict=True))
    }


class Sensitivity:
    """Its constructor is quick, and refuses bad input."""

    def __init__(
        self,
        scenario: Scenario,
        estimator: Estimator,
        policy: Policy,
        marked: Mapping[str, Estimator],
        options: SensitivityOptions,
        config: Config,
        population: Population | None = None,
    ) -> None:
        if not isinstance(scenario.operator, Continuous | Switching):
            raise LapselabError("Only operator=continuous and operator=switching have ranges to vary.")
        if not scenario.task.has_trials:
            raise LapselabError("A sensitivity analysis needs a task with responses, whose errors it counts.")
        self._options = replace(
            options, controls=tuple(one for one in options.controls if one not in CEILINGS)
        )
        self._study = Study(scenario, estimator, policy, self._options, config, population)
        if len(self._study.arms.names) < 2:
            raise LapselabError(
                'A sensitivity analysis needs a policy and a control, as in policy=ocldm "controls=[timer]".'
            )
        self._plan, self._marked = StudyPlan(scenario, estimator, policy, self._options, config), marked
        self._notes = [
            f"The control {one} is a ceiling, and was not run." for one in options.controls if one in CEILINGS
        ]

    def run(self) -> SensitivityResult:
        options, arms = self._options, self._study.arms
        priors = assumptions(arms.scenario, arms.estimator, arms.policy)
        shares = latin_hypercube(len(priors) + 1, options.n_worlds, options.seed)
        worlds = worlds_of(shares, priors, options.seed)
        outcomes = map_in_order(self._plan.outcome_in, worlds, options.jobs, "Simulating worlds")
        usable = [one for one in outcomes if one.error_rate >= 0]
        if len(usable) < max(8, len(worlds) / 2):
            cause = next(
                (one.failure for one in outcomes if one.failure), "No trial comes after the baseline."
            )
            raise LapselabError(
                f"The study could be run in only {len(usable)} of {len(worlds)} worlds. {cause}"
            )
        found = Findings(priors, shares, worlds, outcomes, options.n_operators)
        # It needs only a risk, and its budget keeps the points' rates of action comparable.
        policy = self._plan.policy if isinstance(self._plan.policy, Threshold) else Threshold()
        curve = self._curve(policy) if options.aucs else []
        methods = Methods(
            self._study.methods(),
            arms.names[0],
            arms.scenario.task.state,
            options.n_operators,
            options.n_curve_operators,
            options.noise_s,
            self._notes,
        )
        return sensitivity_result(found, curve, methods, self._plan.config)

    def _curve(self, policy: Policy) -> list[CurvePoint]:
        options, scenario = self._options, self._plan.scenario
        own = {estimator_name(self._plan.estimator, self._plan.config.names): self._plan.estimator}
        # No estimator is trained for distraction, so there they learn the task's own target.
        target = scenario.task.target if scenario.task.state == "distracted" else scenario.task.state
        training = [
            SimulatedSession(scenario, Seeds(options.seed, number, cohort="training"), target)
            for number in range(options.n_training_operators)
        ]
        ready = {}
        for name, estimator in {**self._marked, **own}.items():
            try:
                if estimator.locked_to:
                    raise LapselabError("It gives no estimate between events.")
                copy.deepcopy(estimator).start(scenario.streams)
                if estimator.needs_training:
                    estimator = fitted(
                        estimator, collect_examples(estimator, training, options.jobs), options.seed
                    )
                ready[name] = estimator
            except LapselabError as error:
                self._notes.append(f"{name} is not marked on the curve. {error}")
        people = [Seeds(options.seed, number) for number in range(options.n_curve_operators)]
        points = Curve(scenario, policy, people, options.noise_s, options.jobs).points(
            sorted(set(options.aucs)), ready
        )
        if not points:
            self._notes.append(
                f"There is no curve, since too few operators' {scenario.task.state} was both high and low."
            )
        return points
