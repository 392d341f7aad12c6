"""A closed-loop study: the same simulated people under a policy and under its controls."""

import copy
import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Protocol

from pydantic import Field

from lapselab.core.errors import LapselabError, check_type, unknown_name
from lapselab.core.flow import Target
from lapselab.core.protocols import Estimator, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import construct, settings
from lapselab.estimators.behaviour import Behaviour
from lapselab.experiments import provenance
from lapselab.experiments.action_effects import Randomisation, randomised
from lapselab.experiments.checks import check_baseline, check_forecasts, check_simulable, check_target
from lapselab.experiments.config import Config, People, PeopleOptions
from lapselab.experiments.data.sessions import SimulatedSession
from lapselab.experiments.data.simulated import simulated_target
from lapselab.experiments.description import arguments_of, name_of
from lapselab.experiments.named_values import with_values
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.population import Population, draws_for
from lapselab.experiments.study.arms import N_OTHER_DAY, ArmAndDay, Arms, Operated
from lapselab.experiments.study.findings import Findings
from lapselab.experiments.study.methods import Methods
from lapselab.experiments.study.physiology import Physiology, measure_operator
from lapselab.experiments.study.result import StudyResult, study_result
from lapselab.experiments.training import collect_examples, fitted
from lapselab.interventions.shams import Timer
from lapselab.sim.controls import evenly
from lapselab.sim.loop import check_estimator_type, check_policy_type
from lapselab.sim.session import Scenario

Control = Literal["none", "random", "always", "oracle", "unsteered", "timer", "no_physiology"]


@settings
class StudyOptions(PeopleOptions, Randomisation):
    controls: tuple[Control, ...]
    curve: Annotated[tuple[Annotated[float, Field(gt=0, le=100)], ...], Field(max_length=20)]
    curve_setting: str | None
    n_training_operators: People
    n_population_draws: Annotated[int, Field(ge=0, le=1000)] = 0
    physiology: bool = False


class Cache(Protocol):
    """Holds work that several studies have in common."""

    def model(self, name: str, make: Callable[[], Estimator]) -> Estimator: ...

    def control(self, name: object, count: int, make: Callable[[range], Sequence[Any]]) -> Sequence[Any]:
        """The first `count` operators' sessions. `make` is given the numbers of those that are missing."""


def run_study(
    scenario: Scenario,
    estimator: Estimator,
    policy: Policy,
    *,
    controls: Sequence[str] = ("none", "random"),
    n_operators: int = 20,
    seed: int = 0,
    n_training_operators: int = 12,
    target: Target | None = None,
    baseline_s: float | None = None,
    proactive: bool | None = None,
    curve: Sequence[float] = (0.5, 2.0),
    curve_setting: str | None = None,
    randomise: float | None = None,
    next_trials: int = 3,
    population: Population | None = None,
    n_population_draws: int = 0,
    physiology: bool = False,
    jobs: int | None = None,
) -> StudyResult:
    """Simulate the same people under a policy and under its controls, as `lapselab run` does.

    All arms share common random numbers, so they are compared by paired differences. The policy's arm is
    named after its class, as "threshold" for `Threshold()`. The objects passed in are left as they are.

    Parameters
    ----------
    scenario : Scenario
        From `load_scenario`, or built by hand.
    estimator : Estimator
        A fixed rule, a trained model, or one that learns, which is first trained on other simulated people.
    policy : Policy
        Turns estimates and task events into actions.
    controls : sequence of str
        The other arms: "none"; "random", with as many actions at random times; "always"; "oracle", with as
        many actions timed by the true state; "unsteered", with the sensors always on; "timer", with evenly
        spaced actions at the policy's mean rate; "no_physiology", the policy on responses alone.
    n_operators : int
        How many simulated people.
    seed : int
        Names the people, those for training too.
    n_training_operators : int
        How many other people an untrained estimator learns from.
    target : "workload", "drowsiness", "stress", "error" or None
        What it learns to read. None takes the task's.
    baseline_s : float or None
        Seconds of calibration, in place of the scenario's.
    proactive : bool or None
        Whether, in every arm, an action waits for the end of an open trial. None takes the scenario's.
    curve : sequence of float
        Multiples of the policy's number of actions, at which "random" and "oracle" are run as well.
    curve_setting : str or None
        A numeric setting of the policy, which is then run at those multiples of it too.
    randomise : float or None
        The chance that an action which the policy asks for is delivered. The result then has its effect.
    next_trials : int
        That effect is measured on this many trials after each action.
    population : Population or None
        Fitted people and devices, in place of the scenario's.
    n_population_draws : int
        The study is run this many more times, under other values that the population's fit could have given,
        and its intervals are widened by their scatter.
    physiology : bool
        Whether to measure each operator's signals and hidden state in each block too, which takes longer.
    jobs : int or None
        Worker processes; None uses every core. Results do not depend on it.

    Returns
    -------
    StudyResult

    Notes
    -----
    **The controls.** `random` puts no action in the baseline or a rest, nor over its like. Help that a policy
    wastes in a rest is given to `random`, `timer` and `oracle` during work. `always` is a warning every 4 s,
    help that is never withdrawn, or breaks for half of the time. `no_physiology` has its own rate of actions,
    and replaces an estimator that cannot read responses by `Behaviour`. In a proactive study, equal actions
    that wait together are delivered as one.

    **The oracle** acts when the true state is over a threshold, which it finds for each operator in up to
    seven sessions, without looking at errors. It waits through rests, and after a response until a trial can
    come again. Unless the study is proactive, it also warns at the onset of a trial that would be answered
    too late. It spends all help that lasts, but may leave warnings over, since needless ones teach a person
    to ignore the others.
    """
    check_simulable(scenario)
    if proactive is not None:
        scenario = check_simulable(dataclasses.replace(scenario, proactive=proactive))
    check_type("population", population, Population | None, "one from lapselab.fit or load_population")
    scenario = population.apply(scenario) if population else scenario
    check_estimator_type(estimator)
    check_policy_type(policy)
    given = {"controls": controls, "n_operators": n_operators, "seed": seed, "target": target, "jobs": jobs}
    given |= {"n_training_operators": n_training_operators, "curve": curve, "curve_setting": curve_setting}
    given |= {"n_population_draws": n_population_draws, "physiology": physiology}
    options = construct(
        StudyOptions, given | {"baseline_s": baseline_s, "randomise": randomise, "next_trials": next_trials}
    )
    scenario = dataclasses.replace(scenario, baseline_s=options.baseline_s or scenario.baseline_s)
    config = Config.describing(options, scenario, estimator=estimator, policy=policy)
    return Study(scenario, estimator, policy, options, config, population).run()


class Study:
    """Its constructor is quick, and refuses bad input. `config` names and describes the parts."""

    def __init__(
        self,
        scenario: Scenario,
        estimator: Estimator,
        policy: Policy,
        options: StudyOptions,
        config: Config,
        population: Population | None = None,
    ) -> None:
        self.options, self.config, name = options, config, config.names["policy"]
        self._population, self._draws = (
            population,
            draws_for(scenario, population, options.n_population_draws),
        )
        multiples = sorted(set(options.curve) - {1.0})
        variants = {
            one: randomised(self._variant(policy, one), options.randomise)
            for one in multiples
            if options.curve_setting
        }
        estimator, policy = copy.deepcopy(estimator), randomised(copy.deepcopy(policy), options.randomise)
        scenario.check()
        check_target(estimator, options.target)
        estimator.start(scenario.streams)
        check_baseline(estimator, scenario.baseline_end_s)
        policy.adapt(scenario.brief)
        check_forecasts(policy, estimator)
        if "unsteered" in options.controls and estimator.unsteered() is estimator:
            raise LapselabError("The control unsteered needs estimator=twin with estimator.steering=true.")
        # With no actions to copy, every other control would be the same arm again.
        controls = [control for control in options.controls if name != "none" or control == "always"]
        if isinstance(policy, Timer) and name == "timer":
            controls = [control for control in controls if control != "timer"]
        if name in controls:
            raise LapselabError(f"The policy has the name of the control {name}. Rename its file or class.")
        names, about = tuple(dict.fromkeys([name, *controls])), {"task": config.names["task"]}
        self.arms = Arms(scenario, estimator, policy, names, options.seed, multiples, variants, about=about)
        if "no_physiology" in controls and policy.reads_estimates and estimator.kinds:
            self.arms = dataclasses.replace(self.arms, sensorless=_sensorless(scenario, estimator, policy))
        learns = estimator.needs_training or self.arms.sensorless
        target = provenance.training_record_of(estimator).get("target") or options.target
        self._training = [
            SimulatedSession(
                scenario, Seeds(options.seed, number, cohort="training"), simulated_target(scenario, target)
            )
            for number in range(options.n_training_operators if learns else 0)
        ]

    @property
    def trains(self) -> bool:
        return bool(self._training)

    def run(self, sessions: Path | None = None, cache: Cache | None = None) -> StudyResult:
        """`sessions` is a new folder for each operator's session files."""
        arms = self.trained_arms(cache)
        if sessions:
            sessions.mkdir()
        drawn = [
            self.findings(dataclasses.replace(arms, scenario=with_values(arms.scenario, values)))
            for values in self._draws
        ]
        arms, operators = self._operated(arms, (0, 1), sessions, cache)
        physiology = self._physiology(arms) if self.options.physiology else None
        found = self._findings(arms, operators, drawn)
        return study_result(found, physiology, self.methods(), arms, self.config)

    def _physiology(self, arms: Arms) -> Physiology:
        people, work = range(self.options.n_operators), partial(measure_operator, arms)
        return Physiology(map_in_order(work, people, self.options.jobs, "Measuring physiology"))

    def trained_arms(self, cache: Cache | None = None) -> Arms:
        arms = self.arms
        return dataclasses.replace(
            arms,
            estimator=self._trained("model", arms.estimator, cache),
            sensorless=arms.sensorless and self._trained("no_physiology", arms.sensorless, cache),
        )

    def findings(self, arms: Arms) -> Findings:
        """Of these arms alone: without a curve, and without the second day that a trial's size rests on."""
        return self._findings(*self._operated(dataclasses.replace(arms, multiples=(), variants={}), (0,)))

    def _findings(
        self, arms: Arms, operators: Sequence[Operated], drawn: Sequence[Findings] = ()
    ) -> Findings:
        scenario = arms.scenario
        return Findings(
            [operator.in_order(arms.names) for operator in operators],
            scenario.baseline_end_s,
            [stream.kind for stream in scenario.streams if stream.kind in arms.estimator.kinds],
            self.methods().state == scenario.task.state,
            self.options.next_trials,
            drawn,
        )

    def _operated(
        self, arms: Arms, days: Sequence[int], sessions: Path | None = None, cache: Cache | None = None
    ) -> tuple[Arms, list[Operated]]:
        """With a cache, the controls that other studies may have in common with this one are run apart."""
        people, saving = range(self.options.n_operators), dataclasses.replace(arms, sessions=sessions)
        apart = saving.unyoked if cache else {}
        later = [(arm, day) for arm in arms.names[1:] for day in (0, 1) if arm == "timer" or day not in days]
        work = partial(saving.run_all, without=(*apart, *later))
        operators = map_in_order(work, people, self.options.jobs, "Simulating operators", sessions)
        for control in apart:
            self._add(control, operators, saving, cache)
        if "timer" in arms.names[1:]:
            own = [one.sessions[arms.names[0]] for one in operators]
            arms = dataclasses.replace(
                arms, timer=evenly([one.dose for one in own], [one.work_s for one in own])
            )
            for day in days:
                self._add(("timer", day), operators, dataclasses.replace(arms, sessions=sessions))
        return arms, operators

    def _add(
        self, control: ArmAndDay, operators: Sequence[Operated], arms: Arms, cache: Cache | None = None
    ) -> None:
        def make(people: range) -> Sequence[Any]:
            work = partial(arms.run_control, control)
            return map_in_order(work, people, self.options.jobs, "Simulating a control", arms.sessions)

        these = operators[:N_OTHER_DAY] if control[1] else operators
        sessions = (
            cache.control((control, repr(arms.unyoked[control])), len(these), make)
            if cache
            else make(range(len(these)))
        )
        for operator, session in zip(these, sessions, strict=True):
            operator.add(control[0], session)

    def _variant(self, policy: Policy, multiple: float) -> Policy:
        name = str(self.options.curve_setting).removeprefix("policy.")
        own = {key: value for key, value in self.config.settings["policy"].items() if key != "_target_"}
        if dataclasses.is_dataclass(policy):  # Its fields may hold objects, which settings only describe.
            own = arguments_of(policy)
        if name not in own:
            raise unknown_name("setting of the policy", name, own)
        if type(own[name]) not in (int, float):
            raise LapselabError(f"curve_setting needs a number to multiply. Give policy.{name} one.")
        return construct(type(policy), own | {name: multiple * own[name]}, "policy.")

    def _trained(self, name: str, estimator: Estimator, cache: Cache | None) -> Estimator:
        def make() -> Estimator:
            examples = collect_examples(estimator, self._training, self.options.jobs)
            return fitted(estimator, examples, self.options.seed)

        if estimator.needs_training:
            estimator = cache.model(name, make) if cache else make()
            check_forecasts(self.arms.policy, estimator)
        return estimator

    def methods(self) -> Methods:
        options, names, arms = self.options, self.config.names, self.arms
        estimator, task = arms.estimator, arms.scenario.task
        record = provenance.training_record_of(estimator)
        target = record.get("target") or options.target or task.target
        # A model can be trained on a study's saved sessions.
        studied = {Seeds(options.seed, number).person for number in range(options.n_operators)}
        n_training = options.n_training_operators * estimator.needs_training
        training = f", trained on the responses of {options.n_training_operators} other operators"
        return Methods(
            task=names["task"],
            operator=names["operator"],
            estimator=provenance.estimator_name(estimator, names),
            seed=options.seed,
            errors=task.error_name,
            state=task.state if target == "error" else target,
            n_training_operators=n_training,
            is_model=provenance.is_model(estimator),
            n_seen=len(studied.intersection(record.get("fingerprints", ()))),
            reads_estimates=arms.policy.reads_estimates,
            mixes_in_responses=bool(estimator.kinds) and "behaviour" in getattr(estimator, "modalities", ()),
            proactive=arms.scenario.brief.proactive,
            sensorless=name_of(arms.sensorless) + training if arms.sensorless else None,
            steers=estimator.unsteered() is not estimator,
            curve_setting=options.curve_setting,
            population=self._population.description if self._population else "",
            n_population_draws=len(self._draws),
            variant={
                "estimator": provenance.estimator_variant(estimator, self.config.settings),
                "policy": self.config.settings["policy"],
                "target": options.target,
                **({"randomise": options.randomise} if options.randomise else {}),
                "n_training_operators": n_training,
            },
        )


def _sensorless(scenario: Scenario, estimator: Estimator, policy: Policy) -> Estimator:
    if not scenario.task.has_trials:
        raise LapselabError("The control no_physiology needs a task with responses.")
    own = estimator.without_physiology()
    if own is None and policy.needs_forecast:
        raise LapselabError(
            f"The control no_physiology needs forecasts too. Give {type(estimator).__name__} the method "
            "without_physiology."
        )
    return own or Behaviour(locked_to=estimator.locked_to, delay_s=estimator.delay_s)
