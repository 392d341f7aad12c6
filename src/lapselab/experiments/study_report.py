"""A study's tables, figures and answer."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lapselab.core.seeds import Seeds
from lapselab.experiments.arms import Operated
from lapselab.experiments.data import Simulated
from lapselab.experiments.intervals import Interval, t_interval
from lapselab.experiments.plotting import BLUE, GREY, draw_intervals, panels, plain
from lapselab.experiments.ranking import Entry, digest
from lapselab.experiments.results import Results, Section
from lapselab.experiments.timeline import Timeline, draw_timeline
from lapselab.sim.session import Log

if TYPE_CHECKING:
    from lapselab.experiments.study import Study

Logs = Sequence[Mapping[str, Log]]
TRIAL_COLUMNS = [
    "operator",
    "arm",
    "block",
    "condition",
    "onset_s",
    "rt_s",
    "error",
    "outcome",
    "trial",
    "scored",
]
NOTABLE_OUTAGE = 0.01
CONTROLS = {
    "none": "no intervention",
    "random": "as many actions at random times",
    "always": "acting all the time",
    "oracle": "the oracle",
    "unsteered": "sensors that are always on",
}


def report(study: Study, operators: Sequence[Operated]) -> Results:
    logs = [one.logs for one in operators]
    reasons = sum((one.watches[study.policy_name].reasons for one in operators), Counter[str | None]())
    baseline_s, errors = study.scenario.baseline_end_s, study.scenario.task.error_name
    people = people_table(logs, baseline_s)
    rates = people.pivot(index="operator", columns="arm", values="error_rate")[list(study.arms.names)]
    prevented = {arm: t_interval(rates[arm] - rates[study.policy_name]) for arm in study.arms.names[1:]}
    means = people.groupby("arm").mean()

    metrics: dict[str, float] = {"n_operators": len(logs)}
    for arm in study.arms.names:
        metrics |= t_interval(rates[arm]).metrics(f"{arm}.error_rate")
        metrics |= {
            f"{arm}.{name}": means.loc[arm, name] for name in ("errors", "mean_rt_s", "actions_per_h")
        }
    metrics["error_rate"] = metrics[f"{study.policy_name}.error_rate"]
    metrics["estimates_available"] = reasons[None] / reasons.total() if reasons else math.nan
    for arm, interval in prevented.items():
        metrics |= interval.metrics(f"prevented_vs_{arm}")
    summary = [
        {
            "Arm": arm,
            f"{errors.capitalize()}, % of trials": _number(100 * means.loc[arm, "error_rate"], ".1f"),
            "Mean RT, s": _number(means.loc[arm, "mean_rt_s"], ".2f"),
            "Actions per hour": f"{means.loc[arm, 'actions_per_h']:.0f}",
        }
        for arm in study.arms.names
    ]
    if prevented:
        for row, text in zip(
            summary, ["", *(one.text(".1f", 100) for one in prevented.values())], strict=True
        ):
            row[f"Points fewer with {study.policy_name} (95% interval)"] = text
    sections = [_timeline_section(study, rates)]
    if rates.notna().any(axis=None):
        text = (
            f"Left: each line is one operator, met with the same luck in every arm. Right: the mean of their "
            "paired differences, with its 95% t interval. An interval to the right of zero means fewer "
            f"{errors} under {study.policy_name}."
            if prevented
            else "Each grey dot is one operator."
        ) + f" The first {baseline_s:g} s are the baseline and are not counted."
        sections.insert(
            0, Section(f"{errors.capitalize()} by arm", text, _arms_figure(rates, prevented, errors))
        )
    return Results(
        title=f"lapselab run: {study.names['task']}, {study.estimator_name}, {study.policy_name}",
        answer=_answer(study, metrics["error_rate"], prevented),
        basis=_basis(study, logs) + _outages(reasons),
        summary=summary,
        sections=sections,
        metrics=metrics,
        entry=_entry(study, rates[study.policy_name]),
        tables={"trials": trials_table(logs, baseline_s), "actions": actions_table(logs), "people": people},
    )


def trials_table(logs: Logs, baseline_s: float) -> pd.DataFrame:
    rows = [
        (
            *(
                operator,
                arm,
                trial.block,
                trial.stimulus.condition,
                round(trial.onset_s, 4),
                round(trial.rt_s, 4),
            ),
            *(int(trial.error), trial.outcome, trial.stimulus.index, int(trial.onset_s >= baseline_s)),
        )
        for operator, arms in enumerate(logs)
        for arm, log in arms.items()
        for trial in sorted(log.trials, key=lambda trial: trial.onset_s)
    ]
    return pd.DataFrame(rows, columns=TRIAL_COLUMNS)


def actions_table(logs: Logs) -> pd.DataFrame:
    rows = [
        (operator, arm, round(action.time_s, 4), action.name)
        for operator, arms in enumerate(logs)
        for arm, log in arms.items()
        for action in log.actions
    ]
    return pd.DataFrame(rows, columns=["operator", "arm", "time_s", "action"])


def people_table(logs: Logs, baseline_s: float) -> pd.DataFrame:
    rows = []
    for operator, arms in enumerate(logs):
        for arm, log in arms.items():
            scored = [trial for trial in log.trials if trial.onset_s >= baseline_s]
            errors, rts_s = (
                sum(one.error for one in scored),
                [one.rt_s for one in scored if one.outcome != "timeout"],
            )
            rows.append(
                {
                    "operator": operator,
                    "arm": arm,
                    "trials": len(scored),
                    "errors": errors,
                    "error_rate": errors / len(scored) if scored else math.nan,
                    "mean_rt_s": np.mean(rts_s) if rts_s else math.nan,
                    "actions_per_h": 3600 * len(log.actions) / max(log.end_s - baseline_s, 1),
                }
            )
    return pd.DataFrame(rows)


def _entry(study: Study, rates: pd.Series) -> Entry:
    config, options = study.config, study.options
    return Entry(
        group=digest(
            config.simulation_settings, options.seed, options.n_operators, study.scenario.baseline_end_s
        ),
        title=f"closed loop on simulated {study.names['task']}, {study.names['operator']} model, seed "
        f"{options.seed}",
        name=f"{study.policy_name} with {study.estimator_name}",
        variant={
            "estimator": config.estimator_settings,
            "policy": config.settings["policy"],
            "target": options.target,
            "n_training_operators": study.trained_on,
        },
        caveat=Simulated.caveat,
        scores={"error_rate": {str(operator): rate for operator, rate in rates.items()}},
    )


def _answer(study: Study, rate: float, prevented: Mapping[str, Interval]) -> str:
    errors, count = study.scenario.task.error_name, study.options.n_operators
    people = f"{count} simulated operator{'s' * (count > 1)}"
    if math.isnan(rate):
        return (
            f"{people} completed the session. It had no trials after the baseline, so there are no {errors} "
            "to count."
        )
    under = "no intervention" if study.policy_name == "none" else study.policy_name
    verdicts = []
    for arm, interval in prevented.items():
        if interval.low > 0 or interval.high < 0:
            direction = "fewer" if interval.mean > 0 else "more"
            verdicts.append(f"{100 * abs(interval.mean):.1f} points {direction} than with {CONTROLS[arm]}")
        elif not math.isnan(interval.low):
            verdicts.append(f"not clearly different from {CONTROLS[arm]}")
    comparison = ": " + ", and ".join(verdicts) if verdicts else ""
    if prevented and not verdicts:
        comparison = "; comparing the arms takes at least two operators"
    return f"With {under}, {people} had {errors} on {rate:.1%} of trials{comparison}."


def _basis(study: Study, logs: Logs) -> str:
    minutes = np.mean([arms[study.policy_name].end_s for arms in logs]) / 60
    training = "needs no training"
    if study.trained_on:
        training = f"was trained on {study.trained_on} other simulated operators"
    elif study.options.model:
        training = "was loaded from a saved model"
    return (
        f"Simulated people ({study.names['operator']} model, seed {study.options.seed}), {minutes:.0f} "
        f"minutes each: a result about the model, not about people. The estimator, {study.estimator_name}, "
        f"{training}; it is calibrated on each operator's first {study.scenario.baseline_end_s:g} s. "
        "Intervals are over operators."
    )


def _outages(reasons: Counter[str | None]) -> str:
    """A policy that was blind must not pass for one that does not work."""
    lost = Counter({reason: count for reason, count in reasons.items() if reason})
    if not lost or lost.total() < NOTABLE_OUTAGE * reasons.total():
        return ""
    return (
        f" There was no estimate for {lost.total() / reasons.total():.0%} of the time after the baseline "
        f"(most often: {lost.most_common(1)[0][0]})."
    )


def _arms_figure(rates: pd.DataFrame, prevented: Mapping[str, Interval], errors: str) -> Figure:
    figure, (left, right) = panels(1, 2, 3.6, width_ratios=[3, 2])
    arms = [*rates.columns[1:], rates.columns[0]]
    left.plot(100 * rates[arms].to_numpy().T, "o-", color=GREY, alpha=0.4, linewidth=0.8, markersize=3)
    left.plot(
        100 * rates[arms].mean().to_numpy(), "o-", color=BLUE, linewidth=2.5, markersize=8, label="mean"
    )
    left.set_xticks(range(len(arms)), map(plain, arms))
    left.set(ylabel=f"{errors.capitalize()}, % of trials", xlim=(-0.3, len(arms) - 0.7), ylim=(0, None))
    left.legend(frameon=False)
    in_points = [Interval(*(100 * value for value in interval)) for interval in prevented.values()]
    draw_intervals(right, [f"against {arm}" for arm in prevented], in_points)
    right.axvline(0, color="black", linewidth=0.8)
    right.set(xlabel=f"{errors.capitalize()} prevented, points", visible=bool(prevented))
    return figure


def _timeline_section(study: Study, rates: pd.DataFrame) -> Section:
    """The operator is picked by the control's errors, not by the policy's success."""
    shown = [arm for arm in dict.fromkeys(["none", study.policy_name]) if arm in study.arms.names]
    operator = int(rates[shown[0]].sort_values(kind="stable").index[len(rates) // 2])
    timelines = {arm: Timeline() for arm in shown}
    logs = {
        arm: study.arms.run(Seeds(study.options.seed, operator), arm, None, [timeline], ["truth"])
        for arm, timeline in timelines.items()
    }
    target = study.model_about.get("target") or study.options.target or study.scenario.task.target
    state = "distracted" if target == "error" else target
    text = (
        f"Operator {operator}, whose error rate under {shown[0]} is the median. The hidden state is known "
        f"only to the simulation. The estimate is what {study.estimator_name} makes of the signals, and the "
        "policy sees only that and the task. The shaded stretch is the baseline."
    )
    figure = draw_timeline(
        timelines, logs, state, study.scenario.baseline_end_s, study.scenario.task.error_name
    )
    return Section("One operator's session", text, figure)


def _number(value: float, spec: str) -> str:
    return "" if math.isnan(value) else format(value, spec)
