"""What a task can do: begin blocks, wait, and run trials."""

import contextlib
import math
from collections.abc import Callable, Generator
from typing import Any

import simpy
from simpy.events import ProcessGenerator

from lapselab.core.flow import Action, Event, Item, Outcome, Phase, Stimulus, Trial
from lapselab.core.seeds import Seeds
from lapselab.sim.participant import Participant


class _TimeUp(Exception):
    pass


class Stage:
    """Ends a task at `end_s`. A trial under way is finished first, or the longest lapses would be lost."""

    def __init__(
        self,
        env: simpy.Environment,
        participant: Participant,
        publish: Callable[[Item], None],
        seeds: Seeds,
        baseline_s: float,
        end_s: float = math.inf,
    ) -> None:
        self.env, self.seeds, self.baseline_s = env, seeds, baseline_s
        self._participant, self._publish, self._end_s = participant, publish, end_s
        self._block = ""
        self.on_action: Callable[[Action], None] = lambda action: None

    def __call__(self, item: Item) -> None:
        if isinstance(item, Action):
            self.on_action(item)

    @property
    def time_is_up(self) -> bool:
        return self.env.now >= self._end_s

    def spawn(self, script: ProcessGenerator) -> simpy.Process:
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
    ) -> None:
        self._block = name
        self._publish(Phase(self.env.now, name, demand, monotony, eyes_closed, level))

    def wait(self, length_s: float) -> ProcessGenerator:
        left_s = self._end_s - self.env.now
        yield self.env.timeout(max(0.0, min(length_s, left_s)))
        if length_s >= left_s:
            raise _TimeUp

    def announce(self, name: str, **details: object) -> None:
        self._publish(Event(self.env.now, name, details))

    def ask(self, stimulus: Stimulus) -> simpy.Process:
        """Ask for an input that does not count as a trial."""
        return self.env.process(self._participant.answer(stimulus))

    def automated(self, stimulus: Stimulus) -> None:
        """Record a call that a machine dealt with, so that every arm counts the same trials."""
        self._publish(Trial(stimulus, self._block, self.env.now, math.nan, "automated"))

    def trial(self, stimulus: Stimulus, lapse_s: float = math.inf) -> Generator[simpy.Event, Any, Trial]:
        """Show a stimulus and wait. After `lapse_s` it is announced as a lapse, and the wait goes on."""
        env, onset_s, block = self.env, self.env.now, self._block
        if self.time_is_up:
            raise _TimeUp
        self.announce("stimulus", skill=stimulus.skill, index=stimulus.index)
        answer = self.ask(stimulus)
        outcome: Outcome = "correct"
        if lapse_s < stimulus.deadline_s and answer not in (yield answer | env.timeout(lapse_s)):
            outcome = "lapse"
            self.announce("lapse", index=stimulus.index)
        left_s = onset_s + stimulus.deadline_s - env.now
        yield answer if math.isinf(left_s) else answer | env.timeout(left_s)
        rt_s = env.now - onset_s
        if answer.is_alive:
            answer.interrupt()
            outcome, rt_s = "timeout", math.nan
        elif answer.value != stimulus.answer:
            outcome = "wrong"
        trial = Trial(stimulus, block, onset_s, rt_s, outcome)
        self._publish(trial)
        self.announce("response", index=stimulus.index, rt_s=rt_s, error=trial.error)
        return trial
