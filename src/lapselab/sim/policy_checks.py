"""`check_policy`: the promises that every policy must keep for a study of it to mean anything."""

import copy
import math
import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

import joblib
import numpy as np

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import BASELINE_END, Action, Estimate, Event, Outlook
from lapselab.core.protocols import TICK, Policy
from lapselab.core.seeds import Seeds
from lapselab.interventions.none import NoPolicy
from lapselab.sim.estimator_checks import CheckFailed, global_chance
from lapselab.sim.loop import reaction
from lapselab.sim.tasks.copy_typing import Typing
from lapselab.sim.tasks.driving import Driving
from lapselab.sim.tasks.matb import Matb
from lapselab.sim.tasks.stroop import Stroop
from lapselab.sim.tasks.task import Task

BASELINE_S = 60.0
SPELL_S = 60
TRIAL_EVERY_S = 4
HORIZON_S = 60
CALM, HIGH = 0.01, 0.999

Session = Sequence[Estimate | Event]
T = TypeVar("T")


@dataclass(frozen=True)
class _Forecast:
    """The present risk goes on, and any action takes most of it away from its time on."""

    now_s: float
    risk: float

    def under(self, action: Action | None = None) -> Outlook:
        risks = np.full((2, HORIZON_S), self.risk)
        if action:
            risks[:, max(0, int(action.time_s - self.now_s)) :] /= 4
        return Outlook(risks, risks, np.full(HORIZON_S, 1 / TRIAL_EVERY_S))


def check_policy(policy: Policy, task: Task | None = None) -> None:
    """Test that a policy keeps the rules on which a study relies, on made-up sessions of a few minutes.

    The policy must give only actions that the task offers, take its random numbers from its seeds, keep
    nothing of an earlier session, cope with any event, and reach a worker process unchanged. It must act on
    high risk and errors (`NoPolicy` need not), and do no more without an estimate than at a low risk.

    Parameters
    ----------
    policy : Policy
        The policy to test. It is not changed.
    task : Task or None
        The task to test it on. None takes each built-in task with trials that its `adapt` accepts.

    Raises
    ------
    CheckFailed
        An AssertionError that names the broken rule.
    """
    if not isinstance(policy, Policy):
        raise CheckFailed(f"The policy fails: {policy!r} is not an instance of a subclass of Policy.")
    refusals = []
    tasks = [task] if task else [Driving(), Stroop(), Matb(), Typing()]
    for one in tasks:
        try:
            with failing_as("it cannot be copied"):
                adapted = copy.deepcopy(policy)
            with failing_as("adapt() crashes"):
                try:
                    adapted.adapt(one.brief)
                except LapselabError as error:
                    refusals.append(error)
                    continue
            _check(adapted, one.brief)
        except CheckFailed as failure:
            raise CheckFailed(f"The policy fails on {type(one).__name__}: {failure}") from failure.__cause__
    if len(refusals) == len(tasks):
        raise CheckFailed(f"The policy fails: adapt() refuses the task: {refusals[0]}") from refusals[0]


def _check(policy: Policy, brief: Brief) -> None:
    def play(session: Session, what: str = "good input", used: Policy | None = None) -> list[Action]:
        with failing_as("it cannot be copied"):
            used = used or copy.deepcopy(policy)
        return _play(used, brief, session, what)

    def made(*spells: float, errors: bool = False) -> Session:
        return _session(np.repeat(spells, SPELL_S).tolist(), policy.needs_forecast, errors)

    with failing_as("its remedy is not valid"):
        if policy.remedy is not None:
            brief.check(policy.remedy)
    rising = made(CALM, HIGH, HIGH, HIGH, HIGH, errors=True)
    random_risks = Seeds(cohort="check").stream("risks").choice([0.0, 0.2, 0.45, 0.6, 0.9, 1.0], SPELL_S // 2)
    varied = _session([0.45, *[HIGH] * 10, *np.repeat(random_risks, 6).tolist()], policy.needs_forecast, True)

    # These come first because libraries draw from the global generators when they are imported.
    reference, on_high_risk = play(varied), play(rising)
    before = global_chance()
    again = play(varied), play(rising)
    require(global_chance() == before, "it draws from a global generator, not from the seeds of start()")
    require(
        again == (reference, on_high_risk),
        "it is not repeatable: its draws are not from the seeds of start(), or its copies share memory",
    )
    used = copy.deepcopy(policy)
    play(rising, used=used)
    require((play(varied, used=used), play(rising, used=used)) == again, "start() keeps an earlier session")
    sent = sent_to_worker(policy)
    require(play(varied, used=sent) == reference, "it acts otherwise once pickled for a worker process")
    require(
        bool(reference or on_high_risk) or type(policy) is NoPolicy,
        "it never acts, even after minutes of high risk and errors",
    )

    for name, details, what in (
        ("door_opened", {"door": "left"}, "an event that it does not know"),
        (None, {}, "an event without details"),
    ):
        odd = [
            Event(one.time_s, name or one.name, details) if isinstance(one, Event) else one
            for one in varied[1:SPELL_S]
        ]
        play([varied[0], *odd], what)

    # The third spell is under test. It follows an alarm, so that holding on to the last risk shows.
    calm = made(CALM, HIGH, CALM, CALM, HIGH)
    from_s, to_s = BASELINE_S + 2 * SPELL_S, BASELINE_S + 3 * SPELL_S

    def count(actions: Sequence[Action], after_s: float, until_s: float = math.inf) -> int:
        return sum(after_s < one.time_s <= until_s and one.name != "hand_back" for one in actions)

    sighted = play(calm)
    for risk, reason, what in (
        (math.nan, "flat", "an unavailable estimate"),
        (HIGH, "stale", "an unavailable estimate that still has a number"),
        (math.nan, None, "a risk of NaN"),
    ):
        session = [
            _blinded(one, risk, reason) if isinstance(one, Estimate) and from_s < one.time_s <= to_s else one
            for one in calm
        ]
        blind = play(session, what)
        require(count(blind, from_s, to_s) <= count(sighted, from_s, to_s), f"it acts on {what}")
        require(
            bool(count(blind, to_s)) or not count(sighted, to_s),
            f"it never acts again after {what}",
        )


def _play(policy: Policy, brief: Brief, session: Session, what: str) -> list[Action]:
    actions: list[Action] = []
    automated_until_s: dict[str, float] = {}
    with failing_as("start() crashes"):
        policy.start(Seeds(cohort="check"))
    with failing_as(f"react() goes wrong on {what}"):
        for item in session:
            if isinstance(item, Event) and item.name == TICK and not policy.reads_clock:
                continue
            for action in reaction(policy, item):
                with failing_as(f"its action {action.name!r} is not valid"):
                    brief.check(action)
                if action.name == "automate":
                    automated_until_s[action.subject] = item.time_s + (action.duration_s or math.inf)
                elif action.name == "hand_back":
                    require(
                        automated_until_s.pop(action.subject, -math.inf) >= item.time_s,
                        f"it hands back {action.subject}, which it does not have automated",
                    )
                actions.append(replace(action, time_s=item.time_s))
    return actions


def _session(risks: Sequence[float], forecasts: bool, errors: bool) -> Session:
    """An estimate each second. With `errors`, trials at a high risk are in turn a lapse and a time-out."""
    items: list[Estimate | Event] = [Event(BASELINE_S, BASELINE_END)]
    for second, risk in enumerate(risks):
        time_s = BASELINE_S + second + 1
        items.append(Estimate(time_s, risk, forecast=_Forecast(time_s, risk) if forecasts else None))
        items.append(Event(time_s, TICK))
        index, step = divmod(second, TRIAL_EVERY_S)
        if step:
            continue
        error = errors and risk > 0.5
        items.append(Event(time_s, "stimulus", {"skill": "steer", "index": index}))
        if lapse := error and index % 2 == 0:
            items.append(Event(time_s + 0.5, "lapse", {"index": index}))
        rt_s = math.nan if error and not lapse else 0.75
        items.append(Event(time_s + 0.75, "response", {"index": index, "rt_s": rt_s, "error": error}))
    return items


def _blinded(estimate: Estimate, risk: float, reason: str | None) -> Estimate:
    """As from a real estimator, an unavailable estimate without a number has no forecast."""
    forecast = None if reason and math.isnan(risk) else estimate.forecast and _Forecast(estimate.time_s, risk)
    return replace(estimate, risk=risk, unavailable=reason, forecast=forecast)


@contextmanager
def failing_as(fault: str) -> Iterator[None]:
    try:
        yield
    except CheckFailed:
        raise
    except Exception as error:
        reason = str(error) if isinstance(error, LapselabError) else repr(error)
        raise CheckFailed(f"{fault}: {reason}") from error


def sent_to_worker(part: T) -> T:
    """A copy, pickled as the workers do it, which allows lambdas and classes from a notebook."""
    with failing_as("it cannot be pickled for a worker process"):
        sent: T = pickle.loads(pickle.dumps(joblib.wrap_non_picklable_objects(part, keep_wrapper=False)))
    return sent


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise CheckFailed(f"{otherwise}.")
