"""One session: a simulated person or a recording, wired into the loop."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError, check_type
from lapselab.core.flow import Action, Array, Block, Estimate, Event, Item, Kind, Stream, Trial
from lapselab.core.protocols import (
    DECISION,
    TRUTH,
    Body,
    Device,
    Estimator,
    Listener,
    OperatorModel,
    Pickup,
    Policy,
    Sensor,
    Stressor,
)
from lapselab.core.seeds import Seeds
from lapselab.recordings.replay_source import tape_of
from lapselab.sim.clock import Clock
from lapselab.sim.foresight import FAILING, Foresight
from lapselab.sim.loop import Loop, check_parts
from lapselab.sim.participant import SimulatedParticipant
from lapselab.sim.replay import play
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.task import Task


@dataclass(frozen=True)
class Scenario:
    """A simulated setting: everything that the arms of a study have in common. See also `load_scenario`.

    Parameters
    ----------
    task : Task
        What the person does, such as `Driving()`.
    operator : OperatorModel
        The model of the person: `Continuous()` or `Switching()`.
    devices : sequence of Device
        The simulated sensors, such as a `SyntheticDevice` for EEG.
    stressors : sequence of Stressor
        What presses on the person, such as `SleepLoss()`.
    baseline_s : float or None
        Seconds of calibration at the start, in which nothing acts or is scored. None takes the task's.
    proactive : bool or None
        Whether an action that falls due during an open trial waits for its end. None takes the task's.
    """

    task: Task
    operator: OperatorModel
    devices: Sequence[Device] = ()
    stressors: Sequence[Stressor] = ()
    baseline_s: float | None = None
    proactive: bool | None = None

    def check(self) -> None:
        """Refuse settings that do not fit together."""
        operator = self.operator.create(Seeds(), self.stressors)
        for device in self.devices:
            device.open(operator, Seeds())
        self.check_times()

    def check_times(self) -> None:
        """Refuse a baseline that is too short for the task, or that takes the whole session."""
        shortest_s, duration_s = self.task.shortest_baseline_s, self.task.duration_s
        if self.baseline_end_s < shortest_s:
            raise LapselabError(f"baseline_s must be at least {shortest_s:g} for this task.")
        if duration_s is not None and duration_s <= self.baseline_end_s:
            raise LapselabError(
                f"task.duration_s ({duration_s:g}) must be longer than baseline_s ({self.baseline_end_s:g})."
            )

    @property
    def baseline_end_s(self) -> float:
        """The baseline's length in seconds, whether it was given or is the task's."""
        return self.task.usual_baseline_s if self.baseline_s is None else self.baseline_s

    @property
    def brief(self) -> Brief:
        """The task's Brief, which lists the actions on offer, with this scenario's `proactive`."""
        brief = self.task.brief
        return brief if self.proactive is None else replace(brief, proactive=self.proactive)

    @property
    def streams(self) -> list[Stream]:
        """The Stream that each device delivers, in the order of `devices`."""
        return [device.stream for device in self.devices]


def check_scenario(scenario: object) -> Scenario:
    """Refuse what is no scenario, or has a part of the wrong type."""
    check_type("scenario", scenario, Scenario, 'a lapselab.Scenario, such as load_scenario("task=driving")')
    assert isinstance(scenario, Scenario)
    check_type("A scenario's task", scenario.task, Task, "a lapselab.Task, such as Driving()")
    check_type("A scenario's operator", scenario.operator, OperatorModel, "a model such as Continuous()")
    check_type("proactive", scenario.proactive, bool | None, "True, False or None")
    for name, parts, kind in (
        ("devices", scenario.devices, Device),
        ("stressors", scenario.stressors, Stressor),
    ):
        check_type(f"A scenario's {name}", parts, Collection, "a list")
        for part in parts:
            check_type(f"Each of a scenario's {name}", part, kind, f"a simulated lapselab.{kind.__name__}")
    return scenario


@dataclass
class Log:
    """The trials and the delivered actions of one session, as `simulate` and `replay` return them.

    Attributes
    ----------
    trials : list of Trial
        In the order in which they ended, those of the baseline too.
    actions : list of Action
        In the order in which they were delivered.
    end_s : float
        The session's length in seconds.
    work_s : float
        Its seconds after the baseline, without the protocol's rests.
    decisions : list of Event
        With `randomise`, one for each action that the policy asked for, delivered or not.
    unaided_errors : dict of int to bool or None
        In a simulation, by the index of each trial that an action reached while it was open: whether it
        would have been an error without. It is None for one that was waiting behind another.
    """

    trials: list[Trial] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    end_s: float = 0.0
    work_s: float = 0.0
    decisions: list[Event] = field(default_factory=list)
    unaided_errors: dict[int, bool | None] = field(default_factory=dict)

    def __call__(self, item: Item) -> None:
        """Record an item from the loop, if it is a trial, an action or the draw for a randomised action."""
        if isinstance(item, Trial):
            self.trials.append(item)
        elif isinstance(item, Action):
            self.actions.append(item)
        elif isinstance(item, Event) and item.name == DECISION and "delivered" in item.details:
            self.decisions.append(item)


class _TruthSensor:
    stream = TRUTH

    def __init__(self, body: Body) -> None:
        self._tap, self._count = body.tap(Pickup(TRUTH)), 0

    def read(self, until_s: float) -> list[Block]:
        block = Block(TRUTH, self._count / TRUTH.rate_hz, self._tap(until_s))
        self._count += block.samples.shape[1]
        return [block] if block.samples.size else []


def simulate(
    scenario: Scenario,
    seeds: Seeds,
    estimator: Estimator | None = None,
    policy: Policy | None = None,
    *,
    scripted: Sequence[Action] = (),
    at_work: bool = False,
    oracle: Callable[[Block], Estimate] | None = None,
    foresee: bool = False,
    listeners: Iterable[Listener] = (),
    record: Sequence[str] = (),
) -> Log:
    """Run one simulated person through a task. `run_session` does so too, and keeps signals and estimates.

    Parameters
    ----------
    scenario : Scenario
    seeds : Seeds
        Names the person and the day. The same seeds give common random numbers under any policy.
    estimator : Estimator or None
        It is copied, as is the policy. An untrained one is refused under a policy that reads it.
    policy : Policy or None
    scripted : sequence of Action
        Delivered at their times, whatever happens.
    at_work : bool
        Whether those times count only the work done, as `Log.work_s` does.
    oracle : callable or None
        Stands in for an estimator: it turns each Block of the hidden state into an Estimate.
    foresee : bool
        Whether the event `failing` follows the stimulus of a trial that will be answered too late.
    listeners : iterable of callable
        Each is called with every block, event, phase, trial, estimate and action, as it happens.
    record : sequence of str
        Signals to make besides those that the estimator reads: "eeg", "eda", "pupil" or "truth".

    Returns
    -------
    Log
    """
    check_scenario(scenario).check_times()
    check_type("seeds", seeds, Seeds, "a lapselab.Seeds, such as Seeds(seed=0, operator=0)")
    check_parts(estimator, policy)
    env, log = simpy.Environment(), Log()
    operator = scenario.operator.create(seeds, scenario.stressors)
    foresight = Foresight()
    may_rescue = (policy or scripted) and not scenario.brief.proactive
    participant = SimulatedParticipant(env, operator, foresight if may_rescue else None)
    kinds = {*record, *(estimator.kinds if estimator else ())}
    sensors: list[Sensor] = [
        one.open(operator, seeds) for one in scenario.devices if one.stream.kind in kinds
    ]
    if "truth" in kinds or oracle:
        sensors.append(_TruthSensor(operator))
    task, baseline_s = scenario.task, scenario.baseline_end_s
    loop = Loop(
        env, sensors, estimator, policy, baseline_s, seeds, [participant, log, *listeners], scenario.brief
    )
    stage = Stage(env, task, participant, loop.publish, seeds, baseline_s)

    def reveal(item: Item) -> None:
        if oracle and isinstance(item, Block) and item.stream.kind == "truth":
            loop.publish(oracle(item))
        elif foresee and foresight.will_be_late:
            loop.publish(Event(env.now, FAILING))

    def deliver() -> ProcessGenerator:
        clock = stage.work if at_work else Clock(env)
        for action in sorted(scripted, key=lambda action: action.time_s):
            yield from clock.until(action.time_s)
            loop.act(action)

    env.process(deliver())
    loop.listeners += [stage, *[foresight] * bool(may_rescue), *[reveal] * bool(oracle or foresee)]
    env.run(stage.spawn(task.script(stage)))
    while env.peek() <= env.now:  # An update that is due at the very end still counts.
        env.step()
    oracle = None  # The last samples are for the record. An action now would come after the end.
    loop.read_sensors()
    log.end_s, log.work_s, log.unaided_errors = env.now, stage.work.now_s, foresight.unaided_errors
    return log


def recorded(scenario: Scenario, seeds: Seeds, listeners: Iterable[Listener] = ()) -> dict[Kind, Block]:
    """A session with no interventions, with each device's samples in one block."""
    parts: dict[Stream, list[Array]] = {stream: [] for stream in scenario.streams}

    def keep(item: Item) -> None:
        if isinstance(item, Block):
            parts[item.stream].append(item.samples)

    simulate(scenario, seeds, listeners=[keep, *listeners], record=[stream.kind for stream in parts])
    return {stream.kind: Block(stream, 0.0, np.hstack(own)) for stream, own in parts.items()}


def replay(
    blocks: Iterable[Block],
    estimator: Estimator,
    policy: Policy | None = None,
    *,
    baseline_s: float,
    listeners: Iterable[Listener] = (),
) -> Log:
    """Run the loop over recorded signals. Nobody reacts to the actions.

    Parameters
    ----------
    blocks : iterable of Block
        Such as `read_recording(path).blocks()`, or `from_mne(raw).blocks()`.
    estimator : Estimator
        A fixed rule or a trained model. It is copied, as is the policy.
    policy : Policy or None
        Its actions are logged, as what would have been done.
    baseline_s : float
        Seconds of calibration at the start.
    listeners : iterable of callable
        Each is called with every block, estimate, event and action.

    Returns
    -------
    Log
    """
    wanted = "Blocks, such as read_recording(path).blocks() or from_mne(raw).blocks()"
    check_type("blocks", blocks, Iterable, wanted)
    check_parts(estimator, policy)
    ordered = []
    for block in blocks:
        check_type("Each of the blocks", block, Block, f"one of the {wanted}")
        ordered.append(block)
    if not ordered:
        raise LapselabError("There are no blocks to replay.")
    blocks = sorted(ordered, key=lambda block: block.start_s)
    log = Log(end_s=max(block.end_s for block in blocks))
    tape = tape_of(list(dict.fromkeys(block.stream for block in blocks)), blocks, log.end_s)
    play(tape, estimator, policy, baseline_s, Seeds(), Brief(), [log, *listeners])
    return log
