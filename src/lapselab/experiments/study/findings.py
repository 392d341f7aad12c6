"""A study's numbers. Each is a mean over operators, who all count the same."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from lapselab.core.flow import Kind
from lapselab.experiments.action_effects import action_effect
from lapselab.experiments.stats import (
    UNDEFINED,
    Design,
    Interval,
    participants,
    share_interval,
    size_interval,
    t_interval,
)
from lapselab.experiments.study.arms import Operated
from lapselab.experiments.study.tables import people_table

ARM_METRICS = (
    *("errors", "mean_rt_s", "actions_per_h", "false_alarms_per_h", "lead_s", "throughput_per_h"),
    *("automated_share", "break_share", "sensor_on_share"),
)
SENSORLESS = ("none", "timer", "always", "no_physiology")
"""Not `random`, which borrows each person's rate from the policy, and so from its sensors."""


class Point(NamedTuple):
    """An arm at a multiple of the policy's actions or, for the policy's own, of its `curve_setting`."""

    arm: str
    multiple: float
    actions_per_h: float
    error_rate: Interval

    def content(self) -> dict[str, str | float]:
        return {**self._asdict(), **self.error_rate.metrics("error_rate")}


class Gain(NamedTuple):
    """An arm's gain over none. Its `rescue` is on trials that were open as an action came.

    Neither is defined if a warning reached a trial whose end could not be foreseen.
    """

    prevention: Interval
    rescue: Interval

    @staticmethod
    def of(
        unaided: "pd.Series[float] | float", own: "pd.Series[float]", rescued: "pd.Series[float]"
    ) -> "Gain":
        if rescued[own.notna()].isna().any():
            return Gain(UNDEFINED, UNDEFINED)
        return Gain(t_interval(unaided - own - rescued), t_interval(rescued))

    def metrics(self) -> dict[str, float]:
        return self.prevention.metrics("prevention") | self.rescue.metrics("rescue")


class Need(NamedTuple):
    """A live trial's participants in all, for the mean effect and for the lower end of its interval."""

    control: str
    design: Design
    sd: float
    likely: float
    cautious: float


class Findings:
    """The first arm is the policy's. `kinds` are the sensors that its estimator reads.

    Intervals were checked against the task's state, which says nothing unless they are of that `same_state`.
    `drawn` are the same study's findings under draws of a fitted population.
    """

    def __init__(
        self,
        operators: Sequence[Operated],
        baseline_s: float,
        kinds: Sequence[Kind] = (),
        same_state: bool = True,
        next_trials: int = 3,
        drawn: Sequence["Findings"] = (),
    ) -> None:
        self.operators, self.baseline_s, self.kinds = operators, baseline_s, kinds
        self.arms = list(operators[0].sessions)
        self.policy, *self.controls = self.arms
        self.people = people_table(operators, kinds)
        if not same_state:
            self.people["coverage"] = math.nan
        self.means: dict[str, dict[str, float]] = {
            arm: {name: float(self.of(arm, name).mean()) for name in (*ARM_METRICS, "error_rate")}
            for arm in self.arms
        }
        rates = self.rates = pd.DataFrame({arm: self.of(arm, "error_rate") for arm in self.arms})
        self.error_rates = {arm: t_interval(rates[arm]) for arm in self.arms}
        self.prevented = {arm: t_interval(rates[arm] - rates[self.policy]) for arm in self.controls}
        self.shares = {
            arm: share_interval(rates["none"] - rates[self.policy], rates["none"] - rates[arm])
            for arm in ("oracle", "unsteered")
            if {"none", arm} <= set(self.controls)
        }
        self.sensorless = [arm for arm in self.controls if arm in SENSORLESS and self.has_rates]
        self.best_control = min(self.sensorless, key=lambda arm: rates[arm].mean(), default=None)
        self.timer_to_oracle = (
            share_interval(rates["timer"] - rates[self.policy], rates["timer"] - rates["oracle"])
            if {"timer", "oracle"} <= set(self.controls)
            else None
        )
        self.gains = {
            arm: Gain.of(rates.get("none", math.nan), rates[arm], self.of(arm, "rescued_share"))
            for arm in self.arms
            if arm != "none" and self.has_rates
        }
        if drawn:
            self._widen(drawn)
        self.n_harmed = {
            arm: len(self.harmed(arm))
            for arm in self.arms
            if arm != "none" and "none" in self.arms and self.has_rates
        }
        self.mean_length_s = float(np.mean([one.sessions[self.policy].end_s for one in operators]))
        self.interval_width = float(self.of(self.policy, "interval_width").mean())
        self.coverage = t_interval(self.of(self.policy, "coverage")).as_share()
        self.reasons = self.reasons_in(self.policy)
        self.curve = self._curve()
        own = [one.sessions[self.policy] for one in operators]
        self.next_trials = next_trials
        self.effect = action_effect(
            [(one.trials, one.decisions) for one in own if one.decisions is not None], next_trials
        )
        self.needs = [
            self._need(arm, design)
            for arm in self.controls
            if arm in operators[0].other_day
            for design in get_args(Design)
        ]

    @property
    def has_rates(self) -> bool:
        return bool(self.rates[self.policy].notna().any())

    def of(self, arm: str, name: str) -> "pd.Series[float]":
        """A column of the people's table in one arm, by operator."""
        return self.people[self.people.arm == arm].set_index("operator")[name]

    def reasons_in(self, arm: str) -> Counter[str | None]:
        return sum((one.sessions[arm].reasons for one in self.operators), Counter[str | None]())

    def harmed(self, arm: str) -> list[int]:
        """The operators with a higher error rate than under none, the worst first."""
        gains = self.rates["none"] - self.rates[arm]
        return list(gains[gains < 0].sort_values(kind="stable").index)

    def on_share(self, arm: str, kind: Kind) -> float:
        return float(np.mean([one.sessions[arm].on_shares.get(kind, 0.0) for one in self.operators]))

    def metrics(self) -> dict[str, float]:
        metrics: dict[str, float] = {"n_operators": len(self.operators)}
        for arm in self.arms:
            metrics |= self.error_rates[arm].metrics(f"{arm}.error_rate")
            metrics |= {f"{arm}.{name}": self.means[arm][name] for name in ARM_METRICS}
        metrics |= {f"{arm}.n_harmed": count for arm, count in self.n_harmed.items()}
        metrics |= self.error_rates[self.policy].as_share().metrics("error_rate")
        for name in ("mean_rt_s", "actions_per_h"):
            metrics |= size_interval(self.of(self.policy, name)).metrics(name)
        metrics["n_harmed"] = self.n_harmed.get(self.policy, math.nan)
        metrics["estimates_available"] = self.reasons[None] / (self.reasons.total() or math.nan)
        metrics |= self.coverage.metrics("coverage") | {"interval_width": self.interval_width}
        for arm, interval in self.prevented.items():
            metrics |= interval.metrics(f"prevented_vs_{arm}")
        for arm, interval in self.shares.items():
            metrics |= interval.metrics(f"share_of_{arm}")
        if self.best_control:
            metrics |= self.prevented[self.best_control].metrics("prevented_vs_best_control")
        metrics |= self.timer_to_oracle.metrics("timer_to_oracle") if self.timer_to_oracle else {}
        metrics |= self.gains[self.policy].metrics() if self.policy in self.gains else {}
        metrics |= self.effect.metrics() if self.effect else {}
        for need in self.needs:
            name = f"participants_vs_{need.control}.{need.design}"
            metrics |= {name: need.likely, f"{name}_cautious": need.cautious}
        return metrics

    def _widen(self, drawn: Sequence["Findings"]) -> None:
        for name in ("error_rates", "prevented", "shares"):
            own = getattr(self, name)
            own |= {arm: own[arm].widened([getattr(one, name)[arm].mean for one in drawn]) for arm in own}
        for arm, gain in self.gains.items():
            self.gains[arm] = Gain(
                *(own.widened([one.gains[arm][at].mean for one in drawn]) for at, own in enumerate(gain))
            )
        if self.timer_to_oracle:
            others = [one.timer_to_oracle.mean for one in drawn if one.timer_to_oracle]
            self.timer_to_oracle = self.timer_to_oracle.widened(others)

    def _curve(self) -> list[Point]:
        tables = {(arm, 1.0): self.people[self.people.arm == arm] for arm in self.arms}
        for key in self.operators[0].curves:
            tables[key] = pd.DataFrame([one.curves[key] for one in self.operators])
        return [
            Point(arm, multiple, float(table.actions_per_h.mean()), t_interval(table.error_rate))
            for (arm, multiple), table in tables.items()
        ]

    def _need(self, control: str, design: Design) -> Need:
        """Real sessions share no noise, so the paired arms' own spread would promise too small a trial."""
        own, effect = self.rates[self.policy], self.prevented[control]
        if design == "crossover":
            others = [one.other_day[control].error_rate for one in self.operators if control in one.other_day]
            sd = float((own.iloc[: len(others)] - others).std())
        else:
            sd = math.sqrt(self.rates[[self.policy, control]].var().mean())
        if not effect.low > 0:
            return Need(control, design, sd, math.nan, math.nan)
        sd = round(sd, 12)  # Equal differences leave a spread of rounding errors, which is none.
        likely, cautious = (participants(size, sd, design) for size in (effect.mean, effect.low))
        return Need(control, design, sd, likely, cautious)
