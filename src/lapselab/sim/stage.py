"""What a task can do: begin blocks, wait, and run trials."""

import contextlib
import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from typing import Any, Protocol

import simpy
from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.flow import (
    HELD,
    NO_KEY,
    RESUMED,
    Action,
    Event,
    Item,
    Outcome,
    Phase,
    Response,
    Stimulus,
    Trial,
)
from lapselab.core.seeds import Seeds
from lapselab.sim.assistance import Assistance
from lapselab.sim.clock import Clock
from lapselab.sim.participant import Participant


class TaskSettings(Protocol):
    """What a Stage reads of its task. `Task` explains each."""

    @property
    def duration_s(self) -> float | None: ...

    @property
    def brief(self) -> Brief: ...

    @property
    def has_trials(self) -> bool: ...

    @property
    def automation(self) -> tuple[tuple[str, ...], float]: ...

    @property
    def automated_trial_s(self) -> float: ...


class _TimeUp(Exception):
    pass


class Stage:
    """The interface through which a task's script begins blocks, waits and runs trials.

    It applies breaks, more time, confirmation and automation to whatever the script asks for, so no task has
    to know of them. It ends the script at the task's duration. A trial under way is finished first, or the
    longest lapses would be lost. A session makes its own Stage, and passes it to `Task.script`.

    Parameters
    ----------
    env : simpy.Environment
        The session's clock. `env.now` is in seconds.
    task : Task
        The task, for its duration, subtasks and automation.
    participant : Participant
        Whoever answers: a simulated operator, or a person at the keyboard.
    publish : callable
        Takes each Phase, Event and Trial, and passes it to the loop.
    seeds : Seeds
        The source of the task's random generators.
    baseline_s : float
        The length of the baseline, in seconds.

    Attributes
    ----------
    env, seeds, baseline_s
        As above, for the script to read.
    work : Clock
        The time at work, which stands still in the baseline and in the protocol's rests.
    open_lapse : Trial or None
        A lapse that has no response yet. A session that is cut short must still count it.
    """

    def __init__(
        self,
        env: simpy.Environment,
        task: TaskSettings,
        participant: Participant,
        publish: Callable[[Item], None],
        seeds: Seeds,
        baseline_s: float,
    ) -> None:
        self.env, self.seeds, self.baseline_s = env, seeds, baseline_s
        self._task, self._participant, self._publish = task, participant, publish
        self._end_s = task.duration_s or math.inf
        self._assistance = Assistance(env, *task.automation, self._update)
        self._pace, self.work = Clock(env), Clock(env, rate=0.0)
        self._planned = self._effective = Phase(0.0, "")
        self.open_lapse: Trial | None = None
        self._held: tuple[float, float] | None = None
        self._shares: Mapping[str, float] = {}
        env.timeout(baseline_s).callbacks.append(lambda _: self._update())

    def __call__(self, item: Item) -> None:
        """Apply an action, or an experimenter's pause, to the task. The loop calls this with every item."""
        if isinstance(item, Action):
            self._assistance.deliver(item)
        elif isinstance(item, Event) and item.name in (HELD, RESUMED):
            self._hold(item.name == HELD)

    @property
    def time_is_up(self) -> bool:
        """Whether the task's duration has passed."""
        return self.env.now >= self._end_s

    def spawn(self, script: ProcessGenerator) -> simpy.Process:
        """Start a script as a process of its own, which ends quietly when the time is up.

        Use it for work that overlaps, such as subtasks. Yield the process to wait for it.
        """

        def until_time_up() -> ProcessGenerator:
            with contextlib.suppress(_TimeUp):
                yield from script

        return self.env.process(until_time_up())

    def begin(
        self,
        name: str,
        demand: float = 0.0,
        monotony: float = 0.0,
        eyes_closed: bool = False,
        level: int | None = None,
        shares: Mapping[str, float] | None = None,
    ) -> None:
        """Start a block of the protocol, which lasts until the next one begins.

        Parameters
        ----------
        name : str
            The block's name, which its trials carry.
        demand : float
            How hard the work is, from 0 (rest) to 1.
        monotony : float
            How dull it is, from 0 to 1.
        eyes_closed : bool
            Whether the person is to close their eyes.
        level : int or None
            The block's class for the target `workload`, from 0 up. None leaves it unlabelled.
        shares : mapping of str to float, or None
            Each subtask's share of the demand, which automation takes off the person. Give it if there are
            several subtasks.
        """
        self._planned = Phase(self.env.now, name, demand, monotony, eyes_closed, level)
        self._shares = shares or dict.fromkeys(self._task.brief.subtasks, 1.0)
        self._update()

    def wait(self, length_s: float) -> ProcessGenerator:
        """Let `length_s` seconds pass on the task's clock. Use it with `yield from`.

        A break stops that clock, and `more_time` slows it. If the task's time is up, the script ends here.
        """
        yield from self._pace.until(self._pace.now_s + length_s, lambda: self._end_s)
        if self.time_is_up:
            raise _TimeUp

    def announce(self, name: str, **details: object) -> None:
        """Publish an Event with this name and these details, now. Estimators and policies receive it."""
        self._publish(Event(self.env.now, name, details))

    def ask(self, stimulus: Stimulus) -> simpy.Process:
        """Ask for an input that does not count as a trial. Yield the returned process to wait for it."""

        def until_answered() -> ProcessGenerator:
            yield from self._participant.arrive()
            while (yield from self._participant.answer(stimulus)) is None:
                yield from self._participant.arrive()

        return self.env.process(until_answered())

    def trial(
        self, stimulus: Stimulus, lapse_s: float = math.inf, earliest_s: float = 0.0
    ) -> Generator[simpy.Event, Any, Trial]:
        """Show a stimulus, wait for the response or the deadline, and return the Trial. Use `yield from`.

        With no response after `lapse_s` seconds it announces a lapse, and the wait goes on. A response
        before `earliest_s` is an anticipation, and wrong. A stimulus that is taken out of sight before its
        answer is shown again, and timed afresh.
        """
        while True:
            yield from self._participant.arrive()
            yield from self.wait(0.0)
            if self._is_automated(stimulus):
                # It still counts, so that every arm has the same trials.
                self._publish(
                    trial := Trial(stimulus, self._planned.name, self.env.now, math.nan, "automated")
                )
                self.announce("automated", index=stimulus.index)
                yield self.env.timeout(self._task.automated_trial_s)
                return trial
            withhold, adjusted = stimulus.answer == NO_KEY, self._assistance.adjusted_stimulus(stimulus)
            done = yield from self._show(adjusted, math.inf if withhold else lapse_s)
            if n_keys := self._participant.stray_keys():
                self.announce("stray_keys", n_keys=n_keys)
            if done:
                if withhold and done.outcome == "timeout":
                    done = replace(done, outcome="correct")
                elif done.rt_s < earliest_s:
                    done = replace(done, outcome="wrong")
                self._publish(done)
                self.announce("response", index=stimulus.index, rt_s=done.rt_s, error=done.error)
                return done
            self.announce("withdrawn", index=stimulus.index)

    def _show(self, stimulus: Stimulus, lapse_s: float) -> Generator[simpy.Event, Any, Trial | None]:
        env, person, onset_s, block = self.env, self._participant, self.env.now, self._planned.name
        limit_s = min(lapse_s, stimulus.deadline_s)
        answering = person.answer(stimulus)  # Before anyone can act on the announcement.
        self.announce("stimulus", skill=str(stimulus.skill), index=stimulus.index, limit_s=limit_s)
        answer = env.process(answering)
        lapsed, can_lapse = False, lapse_s < stimulus.deadline_s
        if can_lapse and answer not in (yield answer | env.timeout(lapse_s + person.lag_s)):
            lapsed, self.open_lapse = True, Trial(stimulus, block, onset_s, math.nan, "lapse")
            self.announce("lapse", index=stimulus.index)
        left_s = onset_s + stimulus.deadline_s + person.slack_s - env.now
        yield answer if math.isinf(left_s) else answer | env.timeout(left_s)
        self.open_lapse = None
        if answer.is_alive:
            answer.interrupt()
            return Trial(stimulus, block, onset_s, math.nan, "timeout")
        choice: Response | str | None = answer.value
        rt_s = env.now - onset_s
        if choice is None:
            # A second showing would hide a lapse that has already happened.
            return Trial(stimulus, block, onset_s, math.nan, "lapse") if lapsed else None
        if isinstance(choice, Response):
            # The person's own clock decides, however late the news came.
            rt_s, choice, announced = choice.rt_s, choice.choice, lapsed
            if (lapsed := can_lapse and rt_s > lapse_s) and not announced:
                self.announce("lapse", index=stimulus.index)
            if rt_s > stimulus.deadline_s:
                return Trial(stimulus, block, onset_s, math.nan, "timeout")
        outcome: Outcome = "wrong" if choice != stimulus.answer else "lapse" if lapsed else "correct"
        return Trial(stimulus, block, onset_s, rt_s, outcome)

    def _hold(self, held: bool) -> None:
        """The time that a task is held is added to its duration."""
        if held and self._held is None:
            self._held, self._end_s = (self.env.now, self._end_s), math.inf
        elif not held and self._held:
            (since_s, end_s), self._held = self._held, None
            self._end_s = end_s + self.env.now - since_s
        self._update()

    def _is_automated(self, stimulus: Stimulus) -> bool:
        return (
            stimulus.subtask in self._assistance.automated
            and self.seeds.stream("automation", stimulus.index).random() < self._assistance.reliability
        )

    def _update(self) -> None:
        resting = self._task.has_trials and not self._planned.demand
        self._pace.set_rate(0.0 if self._held else 1.0 if resting else self._assistance.pace)
        self.work.set_rate(float(self.env.now >= self.baseline_s and not resting))
        effective = self._assistance.adjusted_phase(self._planned, self._shares)
        if effective != self._effective:
            self._effective = effective
            self._publish(replace(effective, time_s=self.env.now))
