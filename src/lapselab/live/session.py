"""One live session: the ordinary loop and task on the wall clock, with an experimenter at the controls."""

import itertools
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.flow import HELD, MARK, RESUMED, Event
from lapselab.core.protocols import Estimator, Listener, Operator, Policy
from lapselab.core.seeds import Seeds
from lapselab.live.feeds import Feed
from lapselab.live.marked_trials import MarkedTrials
from lapselab.live.pages import Pages
from lapselab.live.status import SensorStatus, Status, Step
from lapselab.live.wall_clock import WallClockEnvironment
from lapselab.sim.loop import Loop
from lapselab.sim.participant import SimulatedParticipant
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.monitor import Monitor
from lapselab.sim.tasks.task import Task

POLL_S = 0.01
POLLS_PER_READ = 5
POLLS_PER_STATUS = 50
CHECK_S = 2.0
OVERRUN_S = 0.1


@dataclass
class LiveSession:
    """One session on the wall clock, with the same loop and task as a simulation.

    Call `check`, and if it returns True, `run`. The experimenter can pause, mark and stop the session from
    the dashboard.

    Parameters
    ----------
    task : Task
        The task to run.
    baseline_s : float
        The length of the baseline in seconds, during which no policy acts.
    feeds : sequence of Feed
        The sensors.
    estimator : Estimator or None
        The estimator, already trained if it learns.
    policy : Policy or None
        The policy. With None there are no actions.
    pages : Pages
        The participant's page and the dashboard, already entered.
    seeds : Seeds
        The source of the task's and the policy's random generators.
    body : Operator or None
        The simulated person behind any synthetic sensors, who is told of blocks, trials and actions.
    simulated_answers : bool
        Whether `body` also answers the task, in place of a person at the keyboard.
    markers : callable
        Returns another program's events since the last call, on the clock of `time.perf_counter`.
    profiles : mapping
        By kind, the rates and levels of the signals that the estimator was trained on. `check` reports
        signals that are unlike them.
    tell : callable
        Takes each sentence that is meant for the experimenter, as `print` does.
    brief : Brief or None
        What the policy is told of the task, such as `Scenario.brief`. None takes the task's own.

    Attributes
    ----------
    zero_s : float
        The session's time zero, on the clock of `time.perf_counter`.
    problems : sequence of str
        What `check` found wrong with the signals.
    stop_reason : str or None
        Why it was stopped early, if it was.
    overruns : int
        How often the loop fell more than 0.1 s behind the wall clock.
    """

    task: Task
    baseline_s: float
    feeds: Sequence[Feed]
    estimator: Estimator | None
    policy: Policy | None
    pages: Pages
    seeds: Seeds = field(default_factory=Seeds)
    body: Operator | None = None
    simulated_answers: bool = False
    markers: Callable[[], Sequence[Event]] = tuple
    profiles: Mapping[str, Any] = field(default_factory=dict)
    tell: Callable[[str], None] = lambda sentence: None
    brief: Brief | None = None

    def __post_init__(self) -> None:
        self._env = WallClockEnvironment()
        self.zero_s = self._env.zero_s
        self.problems: Sequence[str] = ()
        self.stop_reason: str | None = None
        self.overruns = 0
        self._held_by: set[str] = set()
        self._lost: set[Feed] = set()
        self._marked = MarkedTrials()

    def now_s(self) -> float:
        """Return the wall-clock seconds since the session's time zero."""
        return time.perf_counter() - self.zero_s

    def loop_s(self) -> float:
        """Return the loop's time in seconds, which orders what it receives. It lags `now_s` a little."""
        return float(self._env.now)

    def stop(self, reason: str) -> None:
        """End the session, for this reason. It is safe in a signal handler or another thread."""
        self.stop_reason = self.stop_reason or reason

    def check(self, autostart: bool) -> bool:
        """Show the signals and their problems until the session may start. Return False if it is stopped.

        It waits for the participant, if the task needs one, and for the experimenter's Start, unless
        `autostart` is set.
        """
        real = [feed for feed in self.feeds if feed.real]
        self._restart_clock()
        asked, told = autostart, set[str]()
        while not self.stop_reason:
            for _ in range(POLLS_PER_STATUS // POLLS_PER_READ):
                time.sleep(POLLS_PER_READ * POLL_S)
                self.pages.poll()
                for block in (block for feed in real for block in feed.read(self.now_s())):
                    self.pages(block)
            for command in self.pages.commands():
                asked |= command.name == "start"
                if command.name == "stop":
                    self.stop("the experimenter stopped it")
            checked = not real or self.now_s() >= CHECK_S
            sensors = [feed.status(self.now_s() if feed.real else 0.0) for feed in self.feeds]
            self.problems = self._problems(sensors) if checked else ()
            waiting = ["The trial starts when the participant is ready."] * (asked and self._absent)
            self._show("checking", 0.0, sensors, waiting)
            for problem in (one for one in (*self.problems, *waiting) if one not in told):
                told.add(problem)
                self.tell(problem)
            if asked and checked and not self._absent:
                break
        return not self.stop_reason

    def run(
        self, listeners: Sequence[Listener] = (), failure: Callable[[], str | None] = lambda: None
    ) -> float:
        """Run the task and the loop to the end, and return the session's length in seconds.

        `listeners` receive every item. The session stops as soon as `failure` returns a reason.
        """
        env = self._env
        body = SimulatedParticipant(env, self.body) if self.body else None
        participant = body if body and self.simulated_answers else self.pages.participant(env)
        all_listeners: list[Listener] = [self.pages, *listeners, *([body] if body else [])]
        loop = self._loop = Loop(
            env,
            self.feeds,
            self.estimator,
            self.policy,
            self.baseline_s,
            self.seeds,
            all_listeners,
            self.brief or self.task.brief,
        )
        stage = Stage(env, self.task, participant, loop.publish, self.seeds, self.baseline_s)
        loop.listeners.append(stage)
        ended = stage.spawn(self.task.script(stage)) | env.process(self._attend(failure))
        self.markers()  # Those from before the start belong to no session.
        self._restart_clock()
        for problem in self.problems:
            loop.publish(Event(0.0, "check", {"problem": problem}))
        try:
            env.run(ended)
            loop.read_sensors()
            if lapse := stage.open_lapse or self._marked.open_lapse:
                loop.publish(lapse)
            loop.publish(Event(env.now, "end", {"reason": self.stop_reason or "the task was finished"}))
        finally:
            self._show("finished", env.now, [feed.status(env.now) for feed in self.feeds])
        return float(env.now)

    @property
    def _absent(self) -> bool:
        needs_page = not isinstance(self.task, Monitor) and not self.simulated_answers
        return needs_page and not self.pages.participant_ready

    def _restart_clock(self) -> None:
        self.zero_s = self._env.zero_s = time.perf_counter()
        for feed in self.feeds:
            feed.restart(self.zero_s)

    def _attend(self, failure: Callable[[], str | None]) -> ProcessGenerator:
        """Everything that comes from outside enters here, between the decisions."""
        env, loop, late = self._env, self._loop, False
        for count in itertools.count():
            yield env.timeout((count + 0.5) * POLL_S - env.now)
            was_late, late = late, self.now_s() - env.now > OVERRUN_S
            self.overruns += late and not was_late
            self.pages.poll()
            self._obey()
            for event in self.markers():
                if event.time_s >= self.zero_s:
                    self._mark(replace(event, time_s=event.time_s - self.zero_s))
            if count % POLLS_PER_READ == 0:
                loop.read_sensors()
                self._watch_sensors()
            if count % POLLS_PER_STATUS == 1:
                self._report()
            if reason := failure():
                self.stop(reason)
            if self.stop_reason:
                return

    def _obey(self) -> None:
        for command in self.pages.commands():
            if command.name == "stop":
                self.stop("the experimenter stopped it")
            elif command.name == "mark":
                self._loop.publish(Event(self._env.now, MARK, {"text": command.text}))
            elif command.name != "start":
                self._hold("the experimenter", command.name == "pause")
        self._hold("the participant's page was closed", self._absent)

    def _hold(self, cause: str, holds: bool) -> None:
        before = bool(self._held_by)
        (self._held_by.add if holds else self._held_by.discard)(cause)
        if bool(self._held_by) != before:
            self._loop.publish(
                Event(self._env.now, HELD if holds else RESUMED, {"cause": cause} if holds else {})
            )
            self.tell(f"Paused: {cause}." if holds else "Resumed.")
            self._report()

    def _mark(self, event: Event) -> None:
        if trial := self._marked.ended_by(event):
            self._loop.publish(trial)
        self._loop.publish(event)

    def _watch_sensors(self) -> None:
        now_s = self._env.now
        for feed in self.feeds:
            if (lost := feed.lost(now_s)) != (feed in self._lost):
                self._lost ^= {feed}
                self._loop.publish(Event(now_s, "lost" if lost else "found", {"kind": feed.stream.kind}))
                self.tell(
                    f"The {feed.stream.kind} stream {'is lost' if lost else 'is back'} at {now_s:.0f} s."
                )

    def _report(self) -> None:
        now_s = self._env.now
        step: Step = "paused" if self._held_by else "baseline" if now_s < self.baseline_s else "running"
        sensors = [feed.status(now_s) for feed in self.feeds]
        self._show(step, now_s, sensors, [f"Paused: {cause}." for cause in sorted(self._held_by)])

    def _show(
        self, step: Step, elapsed_s: float, sensors: Sequence[SensorStatus], more: Sequence[str] = ()
    ) -> None:
        problems = self.problems if step == "checking" else _faults(sensors)
        self.pages.show(
            Status(step, elapsed_s, self.baseline_s, self.task.duration_s, sensors, [*problems, *more])
        )

    def _problems(self, sensors: Sequence[SensorStatus]) -> list[str]:
        real = [feed for feed in self.feeds if feed.real]
        notes = [note for feed in real for note in feed.notes]
        return [
            *_faults(sensors),
            *(one for feed in real for one in feed.quality.unlike(self.profiles)),
            *notes,
        ]


def _faults(sensors: Sequence[SensorStatus]) -> list[str]:
    sentences = []
    for sensor in sensors:
        kind = sensor.stream.kind
        if sensor.lost:
            sentences.append(f"No {kind} data is coming from {sensor.source}.")
        for fault in dict.fromkeys(sensor.faults.values()):
            channels = ", ".join(name for name, own in sensor.faults.items() if own == fault)
            sentences.append(f"{channels} ({kind}): {fault}.")
    return sentences
