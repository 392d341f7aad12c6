"""A study's trials beside a task's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import NO_KEY, Array, Mask, Trial
from lapselab.core.protocols import Estimator, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.text import listed
from lapselab.experiments.action_effects import randomised
from lapselab.experiments.realism import measures
from lapselab.experiments.realism.datasets import SHORTEST_RT_S
from lapselab.experiments.realism.measures import Measures, mean_or_nan
from lapselab.experiments.realism.study.comparison import Comparison, real_table
from lapselab.recordings.names import key_of
from lapselab.sim.session import Log, Scenario, simulate

FEWEST_TRIALS = 25
LONGEST_S = 2 * 3600.0
"""Of a task that goes on until it is stopped, later trials are left out on both sides."""
MOST_CONDITIONS = 6
MISMATCH = 2.5
"""A pace or a number of trials that is off by more than this factor is another task's."""
BY_THE_CLOCK = ("slow, first 5 min", "slow, minutes 5 to 15", "slow, after 30 min")
NEXT_TRIALS = 3


class Layout(NamedTuple):
    """What a simulated session copies from a real one. `chance` is that of a randomised action."""

    n_trials: int
    length_s: float
    chance: float | None


class Loop(NamedTuple):
    """What gave the randomised actions."""

    estimator: Estimator | None
    policy: Policy


class Responses(Comparison):
    """`logs` are the real sessions', of these `people`. `example` is a simulated session of the task."""

    name = "behaviour"

    def __init__(
        self,
        logs: Sequence[Log],
        people: Sequence[str],
        scenario: Scenario,
        example: Log,
        has_onsets: bool,
        loop: Loop | None,
        notes: list[str],
    ) -> None:
        own, theirs = _left_to_them(example), [_left_to_them(log) for log in logs]
        if len(own) < 2:
            raise LapselabError("The task is too short to give any trials.")
        self._has_onsets, self._loop, self._open_ended = (
            has_onsets,
            loop,
            scenario.task.duration_s is not None,
        )
        self._first_s, self._pace_s = own[0].onset_s, _pace_s(own)
        self.skills = list(dict.fromkeys(one.stimulus.skill for one in own))
        self.is_choice = any(one.stimulus.wrong_answers or one.stimulus.answer == NO_KEY for one in own)
        self.n_trials = float(np.median([len(trials) for trials in theirs]))
        self._check_same_task(own, theirs)
        if not has_onsets:
            notes.append("Without onsets, nothing shows that the trials came at the task's pace.")
        everything = [one for trials in theirs for one in trials]
        self._conditions = _shared_conditions(own, everything, notes)
        # A typist's keys can follow each other more quickly than anyone can react.
        self._shortest_s = SHORTEST_RT_S if self._pace_s > 1 else 1e-9
        if quick := sum(one.rt_s < self._shortest_s for one in everything):
            notes.append(
                f"{quick:,} responses within {self._shortest_s:.1f} s are left out, as anticipations."
            )
        self._layouts = [
            Layout(
                len(trials),
                min(LONGEST_S, trials[-1].onset_s - trials[0].onset_s),
                log.decisions[0].details["chance"] if log.decisions else None,
            )
            for log, trials in zip(logs, theirs, strict=True)
        ]
        rows = [self._measure(log, layout) for log, layout in zip(logs, self._layouts, strict=True)]
        self.real = real_table(rows, people, self.name, notes)

    def simulated(self, scenario: Scenario, seeds: Seeds, session: int) -> Measures:
        return self._measure(self.simulated_log(scenario, seeds, session), self._layouts[session])

    def simulated_log(self, scenario: Scenario, seeds: Seeds, session: int) -> Log:
        layout = self._layouts[session]
        if self._open_ended:
            # Without onsets there must be time to spare for as many trials.
            length_s = layout.length_s if self._has_onsets else 1.3 * layout.n_trials * self._pace_s
            duration_s = (
                max(self._first_s + min(length_s, LONGEST_S), scenario.baseline_s or 0) + self._pace_s
            )
            scenario = replace(scenario, task=replace(scenario.task, duration_s=duration_s))
        if self._loop and layout.chance:
            return simulate(
                scenario, seeds, self._loop.estimator, randomised(self._loop.policy, layout.chance)
            )
        return simulate(scenario, seeds)

    def _measure(self, log: Log, layout: Layout) -> Measures:
        trials = [one for one in _left_to_them(log) if not one.rt_s < self._shortest_s]
        if self._open_ended and trials:
            within = [one for one in trials if one.onset_s <= trials[0].onset_s + LONGEST_S]
            trials = within if self._has_onsets else trials[: layout.n_trials]
        onsets_s, rts_s = np.array([one.onset_s for one in trials]), _rts_s(trials)
        wrong = np.array([one.outcome == "wrong" for one in trials]) & self.is_choice
        right = np.isfinite(rts_s) & ~wrong
        if right.sum() < FEWEST_TRIALS / 2:
            return {}
        first, _, last = np.array_split(np.log(rts_s[right]), 3)
        found = {
            "ln RT, last third − first": np.median(last) - np.median(first),
            "no response": np.mean([one.outcome == "timeout" for one in trials]),
        }
        if self.is_choice:
            found |= self._of_choices(trials, rts_s, wrong)
        else:
            own = measures.driving(onsets_s[right] - onsets_s[0], rts_s[right])
            found |= {name: one for name, one in own.items() if self._has_onsets or name not in BY_THE_CLOCK}
        return found

    def _of_choices(self, trials: Sequence[Trial], rts_s: Array, wrong: Mask) -> Measures:
        right = np.isfinite(rts_s) & ~wrong
        found = measures.percentiles(rts_s[right], (5, 50, 95)) | {
            "SD of ln RT": np.log(rts_s[right]).std(),
            "wrong answers": wrong.mean(),
        }
        conditions = np.array([key_of(one.stimulus.condition) for one in trials])
        means = {}
        for key, name in self._conditions.items():
            found[f"{name}: wrong answers"] = mean_or_nan(wrong[conditions == key])
            means[name] = mean_or_nan(np.log(rts_s[right & (conditions == key)]))
        found |= {f"ln RT, {hard} − {easy}": means[hard] - means[easy] for easy, hard in pairwise(means)}
        return found | measures.autocorrelations(rts_s[right]) | measures.rts_around_errors(wrong, rts_s)

    def _check_same_task(self, own: Sequence[Trial], theirs: Sequence[Sequence[Trial]]) -> None:
        everything = [one for trials in theirs for one in trials]
        rts_s, deadline_s = _rts_s(everything), max(one.stimulus.deadline_s for one in own)
        count, pace_s = self.n_trials, float(np.median([_pace_s(trials) for trials in theirs]))
        # A log may mark its lapses as errors. Only a choice can be quick and wrong.
        typical_s = np.nanpercentile(rts_s, 75)
        quick_and_wrong = np.mean(
            [one.outcome == "wrong" and SHORTEST_RT_S <= one.rt_s < typical_s for one in everything]
        )
        if (late := np.mean(rts_s > 1.05 * deadline_s)) > 0.03:
            problem = f"{late:.0%} of its responses come after the task's deadline of {deadline_s:g} s"
        elif not self.is_choice and quick_and_wrong > 0.015:
            problem = (
                f"{quick_and_wrong:.1%} of its trials are quick and wrong, and the task has no wrong answer"
            )
        elif self._has_onsets and not 1 / MISMATCH < pace_s / self._pace_s < MISMATCH:
            problem = f"its trials come every {pace_s:.3g} s, and the task's every {self._pace_s:.3g} s"
        elif not self._open_ended and not 1 / MISMATCH < count / len(own) < MISMATCH:
            problem = f"its sessions have {count:,.0f} trials, and the task's {len(own):,}"
        else:
            return
        raise LapselabError(
            f"The task does not match the study: {problem}. Choose another task, or change its settings."
        )


class ActionEffects(Comparison):
    """What randomised actions did, in those sessions of the `responses` that had any."""

    name = "actions"

    def __init__(
        self, responses: Responses, logs: Sequence[Log], people: Sequence[str], notes: list[str]
    ) -> None:
        self._responses = responses.anonymous()
        self._sessions = [number for number, log in enumerate(logs) if log.decisions]
        self.actions = sorted({one.details["action"] for log in logs for one in log.decisions})
        rows = [_after_actions(logs[number]) for number in self._sessions]
        self.real = real_table(rows, [people[number] for number in self._sessions], self.name, notes)

    def simulated(self, scenario: Scenario, seeds: Seeds, session: int) -> Measures:
        return _after_actions(self._responses.simulated_log(scenario, seeds, self._sessions[session]))


def _left_to_them(log: Log) -> list[Trial]:
    """The trials that automation did not take, in the order of their onsets."""
    return sorted((one for one in log.trials if one.outcome != "automated"), key=lambda one: one.onset_s)


def has_enough_trials(log: Log) -> bool:
    return sum(one.rt_s > 0 for one in _left_to_them(log)) >= FEWEST_TRIALS


def _rts_s(trials: Sequence[Trial]) -> Array:
    return np.array([one.rt_s for one in trials], float)


def _pace_s(trials: Sequence[Trial]) -> float:
    """The upper quartile of the gaps, so that a baseline with quicker trials does not set it."""
    return max(float(np.percentile(np.diff([one.onset_s for one in trials]), 75)), 1e-3)


def _shared_conditions(own: Sequence[Trial], theirs: Sequence[Trial], notes: list[str]) -> Mapping[str, str]:
    """By key, from the easiest. Only conditions that differ for a simulated person can be compared."""
    conflicts = defaultdict(list)
    for one in own:
        conflicts[one.stimulus.condition].append(one.stimulus.conflict + (one.stimulus.answer == NO_KEY))
    means = {name: float(np.mean(values)) for name, values in conflicts.items() if name}
    if len(set(means.values())) < 2:
        return {}
    logged = {key_of(one.stimulus.condition) for one in theirs}
    shared = [name for name in sorted(means, key=means.__getitem__) if key_of(name) in logged]
    if not 2 <= len(shared) <= MOST_CONDITIONS:
        notes.append(
            f"Conditions are not compared: that needs 2 to {MOST_CONDITIONS} of the task's "
            f"({listed(list(means))}) in the log's column condition."
        )
        return {}
    return {key_of(name): name for name in shared}


def _after_actions(log: Log) -> Measures:
    """Delivered less withheld, on the trials that begin afterwards."""
    answered = [one for one in _left_to_them(log) if one.rt_s > 0]
    onsets_s, logs = [one.onset_s for one in answered], np.log(_rts_s(answered))
    errors = np.array([one.error for one in answered], float)
    firsts = np.searchsorted(onsets_s, [one.time_s for one in log.decisions], "right")
    delivered = np.array([one.details["delivered"] for one in log.decisions], bool)

    def effect(values: Array, ahead: int) -> float:
        known = firsts + ahead < len(values)
        after, given = values[firsts[known] + ahead], delivered[known]
        return mean_or_nan(after[given]) - mean_or_nan(after[~given])

    found = {
        f"action: ln RT of trial {ahead + 1} after it": effect(logs, ahead) for ahead in range(NEXT_TRIALS)
    }
    found[f"action: errors in the next {NEXT_TRIALS} trials"] = mean_or_nan(
        [effect(errors, ahead) for ahead in range(NEXT_TRIALS)]
    )
    return found
