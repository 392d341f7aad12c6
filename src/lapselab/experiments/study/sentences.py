"""A study's answer, its short table, and what both rest on."""

import math
from collections import Counter
from collections.abc import Sequence

from lapselab.core.flow import WARNINGS
from lapselab.experiments.reporting.page import Table
from lapselab.experiments.reporting.wording import (
    as_phrase,
    number,
    per_hour,
    percent,
    points,
)
from lapselab.experiments.stats import MOST_PARTICIPANTS, Interval
from lapselab.experiments.study.findings import Findings, Need
from lapselab.experiments.study.methods import Methods
from lapselab.sim.version import SIMULATOR_VERSION

NOTABLE_OUTAGE = 0.01
FULL_BUDGET = 0.95
SAME_RATE = 0.9
NOTABLE_RESCUE = 0.1
CONTROLS = {
    "none": "no intervention",
    "random": "as many actions at random times",
    "timer": "a timer",
    "no_physiology": "the same policy on responses alone",
    "always": "acting all the time",
    "oracle": "the oracle",
    "unsteered": "sensors that are always on",
}


def answer(found: Findings, errors: str) -> str:
    count, own = len(found.operators), found.means[found.policy]
    people = f"{count} simulated operator{'s' * (count > 1)}"
    if not found.has_rates:
        return (
            f"{people} completed the session. It had no trials after the baseline, so there are no {errors} "
            "to count."
        )
    under = found.policy
    if under == "none":
        under = CONTROLS[under]
    elif not own["actions_per_h"]:
        under += ", which never acted"
    rate = f"{errors} on {own['error_rate']:.1%} of trials"
    if own["automated_share"] > 0:
        rate += f" (automation did {percent(own['automated_share'])} of the trials)"
    if "none" in found.prevented and found.prevented["none"].high < 0:
        return f"The policy {under} did harm, and {people} had {rate}{_verdicts(found)}."
    return f"With {under}, {people} had {rate}{_verdicts(found)}."


def credit(found: Findings, methods: Methods) -> str:
    """What must be known before a gain is put down to foresight, or to the sensors."""
    if not any(gain.low > 0 for gain in found.prevented.values()):
        return ""
    text, gain = "", found.gains.get(found.policy)
    if gain and gain.rescue.low > 0 and not gain.rescue.mean < NOTABLE_RESCUE * gain.prevention.mean:
        text = f" Rescues of trials that had already begun spared it {100 * gain.rescue.mean:.1f} points."
    if found.kinds and methods.reads_estimates and "no_physiology" not in found.controls:
        text += " Responses alone could explain the gain: the control no_physiology was not run."
    elif methods.sensorless and found.prevented["no_physiology"].mean > 0:
        text += _unequal_rates(found, "no_physiology", found.policy, "less", "flatter")
    return text


def controls(found: Findings, methods: Methods) -> str:
    text = " The study is proactive: no action came during a trial." * methods.proactive
    if "random" in found.controls:
        text += " The control random borrows each person's rate of actions from the policy."
    if methods.sensorless:
        text += (
            f" The control no_physiology is the policy with {methods.sensorless}."
            f"{_unequal_rates(found, found.policy, 'no_physiology', 'more', 'understate')}"
            f"{_outages(found.reasons_in('no_physiology'), ' for that control')}"
        )
    return text


def _unequal_rates(found: Findings, lower: str, higher: str, direction: str, consequence: str) -> str:
    rates = {arm: found.means[arm]["actions_per_h"] for arm in (lower, higher)}
    if rates[lower] >= SAME_RATE * rates[higher]:
        return ""
    return (
        f" On responses alone it acted {direction} often ({per_hour(rates['no_physiology'])} times an hour "
        f"against {per_hour(rates[found.policy])}), which may {consequence} what the sensors add."
    )


def warning(methods: Methods) -> str:
    text = f"Not a fair result: the model was trained on {methods.n_seen} of these operators. "
    return text if methods.n_seen else ""


def summary(found: Findings, errors: str) -> Table:
    rows = []
    for arm, means in found.means.items():
        row = {"Arm": arm, f"{errors.capitalize()}, %": number(100 * means["error_rate"], ".1f")}
        if found.prevented:
            gain = found.prevented.get(arm)
            row[f"Points fewer with {found.policy} (95% interval)"] = points(gain) if gain else ""
        rows.append(
            row
            | {
                "Actions/h": per_hour(means["actions_per_h"]),
                "False alarms/h": per_hour(means["false_alarms_per_h"]),
                "Throughput/h": per_hour(means["throughput_per_h"]),
            }
        )
    return rows


def basis(methods: Methods, found: Findings) -> str:
    training = "needs no training"
    if methods.n_training_operators:
        training = f"was trained on {methods.n_training_operators} other simulated operators"
    elif methods.is_model:
        training = "is a model that was trained beforehand"
    estimator = (
        f"The estimator, {methods.estimator}, {training}; it is calibrated on each operator's first "
        f"{found.baseline_s:g} s."
    )
    if methods.mixes_in_responses:
        estimator += " It also hears the responses."
    if methods.n_training_operators:
        estimator += (
            " Other training people can change the result by more than the intervals show: vary seed."
        )
    outages = _outages(found.reasons)
    if not methods.reads_estimates:
        outages = ""
        estimator = (
            f"The policy reads no estimate, so these {methods.errors} say nothing about {methods.estimator}."
        )
    return (
        f"Simulated people ({methods.operator} model, simulator version {SIMULATOR_VERSION}, seed "
        f"{methods.seed}), {found.mean_length_s / 60:.0f} minutes each: a result about the model, not about "
        f"people. {estimator} Intervals are over "
        f"operators.{population(methods)}{controls(found, methods)}{outages}{automation(found)}"
    )


def population(methods: Methods) -> str:
    if not methods.population:
        return ""
    if not methods.n_population_draws:
        return (
            f" {methods.population} The intervals leave out that fit's uncertainty: see n_population_draws."
        )
    return (
        f" {methods.population} The intervals of error rates and gains include that fit's uncertainty, from "
        f"{methods.n_population_draws} draws."
    )


def automation(found: Findings) -> str:
    shares = [
        f"{percent(means['automated_share'])} under {arm}"
        for arm, means in found.means.items()
        if means["automated_share"] > 0
    ]
    return f" Trials done by automation count as trials without error: {as_phrase(shares)}." if shares else ""


def about_the_oracle(found: Findings) -> str:
    """Where it left help unspent, or was no ceiling."""
    if "oracle" not in found.controls:
        return ""
    if found.prevented["oracle"].low > 0:
        return " The policy beat the oracle, so on this task the hidden state is not all that matters."
    warns = any(
        name in WARNINGS for one in found.operators for name, _ in one.sessions[found.policy].dose.counts
    )
    for name, deed in (
        ("actions_per_h", "gave only {} as many actions"),
        ("automated_share", "automated only {} as many trials"),
    ):
        spent, budget = (found.means[arm][name] for arm in ("oracle", found.policy))
        if spent < FULL_BUDGET * budget:
            why = ", since warnings must last and needless ones do harm" * warns
            return (
                f" The oracle {deed.format(percent(spent / budget))} as the policy{why}. A better use of the "
                "rest would lower the policy's share of its gain."
            )
    return ""


def needed(found: Findings, need: Need, count: float) -> str:
    """One of a need's two numbers, or why there is none."""
    effect = found.prevented[need.control]
    if math.isnan(effect.low):
        return "not known from one operator"
    if effect.high < 0:
        return "no number: the policy is worse"
    if effect.low <= 0:
        return "no number: the effect is not clear of zero"
    if math.isnan(count):
        return "no number: these operators show no spread"
    return f"over {MOST_PARTICIPANTS:,}" if math.isinf(count) else f"{count:,.0f}"


def part_of_gain(interval: Interval) -> str:
    return "not known" if math.isnan(interval.mean) else points(interval) if any(interval) else "0"


def _verdicts(found: Findings) -> str:
    """Against the best control without a sensor, and then against the others."""
    best = found.best_control
    if best is None or len(found.sensorless) == 1 or math.isnan(found.prevented[best].low):
        return _against(found, list(found.prevented))
    others = _against(found, [arm for arm in found.prevented if arm != best])
    return f"{_against(found, [best])}, the best control without a sensor. Against the others{others}"


def _against(found: Findings, arms: Sequence[str]) -> str:
    """Controls with the same verdict share a clause. The first control's verdict leads."""
    groups: dict[str, list[str]] = {}
    for arm in sorted(arms, key=list(CONTROLS).index):
        gain = found.prevented[arm]
        if gain.low > 0 or gain.high < 0:
            direction, size = "fewer" if gain.mean > 0 else "more", 100 * abs(gain.mean)
            amount = format(size, ".1f" if size >= 0.05 else ".1g") + " points" * (direction not in groups)
            groups.setdefault(direction, []).append(f"{amount} {direction} than with {CONTROLS[arm]}")
        elif not math.isnan(gain.low):
            groups.setdefault("unclear", []).append(CONTROLS[arm])
    if not groups:
        return "; comparing the arms takes at least two operators" if found.prevented else ""
    return ": " + "; ".join(
        f"not clearly different from {as_phrase(parts, 'or')}" if verdict == "unclear" else as_phrase(parts)
        for verdict, parts in groups.items()
    )


def _outages(reasons: Counter[str | None], whose: str = "") -> str:
    """A policy that was blind must not pass for one that does not work."""
    lost = Counter({reason: count for reason, count in reasons.items() if reason})
    if not lost or lost.total() < NOTABLE_OUTAGE * reasons.total():
        return ""
    return (
        f" There was no estimate{whose} for {lost.total() / reasons.total():.0%} of the time after the "
        f"baseline (most often: {lost.most_common(1)[0][0]})."
    )
