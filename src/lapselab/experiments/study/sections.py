"""The sections of a study's page. Each is None when the study has nothing to put in it."""

import math

from lapselab.core.flow import HIGH_STATE
from lapselab.experiments.reporting.page import Section
from lapselab.experiments.reporting.plot_session import draw_timeline
from lapselab.experiments.reporting.wording import (
    as_phrase,
    number,
    per_hour,
    percent,
    points,
    without_empty_columns,
)
from lapselab.experiments.stats import t_interval
from lapselab.experiments.study import plots, sentences
from lapselab.experiments.study.arms import N_OTHER_DAY, N_SHOWN
from lapselab.experiments.study.findings import Findings
from lapselab.experiments.study.methods import Example, Methods
from lapselab.experiments.study.physiology import TITLES, Physiology
from lapselab.experiments.study.sentences import needed, part_of_gain
from lapselab.experiments.study.tables import LONGEST_LEAD_S

MOST_HARMED_SHOWN = 10
GAINS = {"oracle": "the oracle's gain", "unsteered": "the gain with sensors always on"}


def in_short(found: Findings) -> Section | None:
    if not found.has_rates:
        return None
    rows = {}
    for arm, share in found.shares.items():
        undefined = "not defined: that gain is not clearly above zero"
        rows[f"Share of {GAINS[arm]}, %"] = undefined if math.isnan(share.mean) else share.text(".0f", 100)
    if way := found.timer_to_oracle:
        rows["Way from the timer to the oracle, %"] = (
            "not defined: the oracle is not clearly better" if math.isnan(way.mean) else way.text(".0f", 100)
        )
    if gain := found.gains.get(found.policy):
        if "none" in found.controls:
            rows["Gain over none by prevention, points"] = part_of_gain(gain.prevention)
        rows["Gain by rescue, points"] = part_of_gain(gain.rescue)
    if found.policy in found.n_harmed:
        chance = f" (under random: {found.n_harmed['random']})" if "random" in found.n_harmed else ""
        rows["Operators who did worse than under none"] = (
            f"{found.n_harmed[found.policy]} of {len(found.operators)}{chance}"
        )
    for need in found.needs:
        if need.design == "crossover":
            cautious = f" ({needed(found, need, need.cautious)} at the effect's lower end)" * (
                need.likely > 0
            )
            rows[f"Participants for a crossover against {need.control}"] = (
                needed(found, need, need.likely) + cautious
            )
    if not math.isnan(found.coverage.mean):
        rows["The estimator's 90% intervals held the state, %"] = found.coverage.text(".0f", 100)
        rows["Their mean width, on a scale of 0 to 1"] = f"{found.interval_width:.2f}"
    table = [{"Figure": name, "Value": value} for name, value in rows.items()]
    text = "The report says how each is measured." + sentences.about_the_oracle(found)
    return Section("In short", text, table=table, in_terminal=True) if rows else None


def by_arm(found: Findings, errors: str) -> Section | None:
    if not found.has_rates:
        return None
    text = (
        "Left: each line is one operator, with common random numbers in all arms. Right: the mean of their "
        f"paired differences, with its 95% t interval. An interval to the right of zero means fewer {errors} "
        f"under {found.policy}."
        if found.prevented
        else "Each grey dot is one operator."
    ) + f" The first {found.baseline_s:g} s are the baseline and are not counted."
    if "oracle" in found.arms:
        text += (
            " The oracle times the policy's actions with a perfect sensor. It knows the true state, and "
            "where it may rescue, whether a response will be late."
        )
    if found.shares:
        text += (
            " An arm's gain is the rate under none less its own. A share is the policy's mean gain over that "
            "arm's, with Fieller's paired 95% interval."
        )
    return Section(
        f"{errors.capitalize()} by arm", text, plots.draw_arms(found.rates, found.prevented, errors)
    )


def prevention_and_rescue(found: Findings, errors: str, proactive: bool) -> Section | None:
    if found.policy not in found.gains:
        return None
    text = (
        f"Each arm's gain over none, in points of {errors}, with 95% intervals. A rescue saves a trial that "
        "is open as the action comes: the simulation knows how that trial would have ended without. The "
        "rest is prevention, which includes what a rescue does for later trials."
    ) + " The study is proactive, so there is no rescue." * proactive
    if any(math.isnan(gain.rescue.mean) for gain in found.gains.values()):
        text += " The split is not known where a warning reached a trial that was waiting behind another."
    text += " Prevention needs the control none." * ("none" not in found.controls)
    table = [
        {"Arm": arm, "Prevention": part_of_gain(gain.prevention), "Rescue": part_of_gain(gain.rescue)}
        for arm, gain in found.gains.items()
    ]
    return Section("Prevention and rescue", text, table=table)


def costs(found: Findings) -> Section:
    rows = [
        {
            "Arm": arm,
            "Actions/h": per_hour(means["actions_per_h"]),
            "False alarms/h": per_hour(means["false_alarms_per_h"]),
            "Lead time, s": number(means["lead_s"], ".1f"),
            "Throughput/h": per_hour(means["throughput_per_h"]),
            "Mean RT, s": number(means["mean_rt_s"], ".2f"),
            "Trials automated": percent(means["automated_share"] or math.nan),
            "Time in breaks": percent(means["break_share"] or math.nan),
        }
        for arm, means in found.means.items()
    ]
    table = without_empty_columns(rows)
    state = found.operators[0].sessions[found.policy].state
    low = (
        "the operator was not distracted"
        if state == "distracted"
        else f"the hidden {state} was at most {HIGH_STATE:g}"
    )
    text = (
        "A lasting action counts once, however long it lasts, and handing back does not count. A false alarm "
        f"is an action that came while {low}. Throughput is trials without error."
        f"{sentences.automation(found)}"
    )
    if "Lead time, s" in table[0]:
        chance = (
            "the random arm shows how much"
            if "random" in found.arms
            else "add the control random to see how much"
        )
        text += (
            " Lead time runs from an action that was no false alarm to the onset of that operator's next "
            f"error under none, if one came within {LONGEST_LEAD_S:g} s; it is the mean of the operators' "
            f"medians. Errors come in runs, so even an action that is late or blind has some lead: {chance}."
        )
    elif "none" not in found.arms:
        text += " Lead time needs the control none."
    return Section("Actions and their costs", text, table=table)


def curve(found: Findings, errors: str, setting: str | None) -> Section | None:
    if not found.has_rates or len(found.curve) < 2 or not any(point.actions_per_h for point in found.curve):
        return None
    text = "Lower and further left is better. Large marks are the arms."
    varied = list(dict.fromkeys(point.arm for point in found.curve if point.multiple != 1))
    multiples = as_phrase([f"{one:g}" for one in sorted({point.multiple for point in found.curve} - {1})])
    if yoked := [arm for arm in varied if arm != found.policy]:
        text += f" Small marks are {as_phrase(yoked)} with {multiples} times the policy's actions."
    if found.policy in varied:
        text += f" The policy's own line has its {setting} at {multiples} times the value."
    text += (
        " Bars are 95% intervals of each mean. They hold the differences between people, so compare arms by "
        "the paired intervals above."
    )
    if "always" in found.arms:
        text += " Under always, help that lasts is never withdrawn, so few actions do not mean little help."
    return Section(
        f"{errors.capitalize()} against actions per hour", text, plots.draw_curve(found.curve, errors)
    )


def harmed(found: Findings, errors: str) -> Section | None:
    if found.policy not in found.n_harmed:
        return None
    policy, rates, worst = found.policy, found.rates, found.harmed(found.policy)
    text = (
        f"{len(worst)} of {len(found.operators)} had a higher rate of {errors} under {policy} than under "
        "none."
    )
    if "random" in found.n_harmed:
        text += f" Under random, {found.n_harmed['random']} did."
    if found.prevented["none"].high < 0:
        text += " The policy does harm on average, by more than chance explains."
    text += (
        " Any action changes what follows it, so chance alone harms some, even under a policy that helps "
        "everyone on average. One session does not show that a person would be harmed again."
    )
    if len(worst) > MOST_HARMED_SHOWN:
        text += f" These are the worst {MOST_HARMED_SHOWN}; people.csv has everyone."
    table = [
        {
            "Operator": str(operator),
            "Under none, %": f"{100 * rates['none'][operator]:.1f}",
            f"Under {policy}, %": f"{100 * rates[policy][operator]:.1f}",
            "Points more": f"{100 * (rates[policy][operator] - rates['none'][operator]):.2f}",
            "Actions/h": per_hour(found.of(policy, "actions_per_h")[operator]),
            "False alarms/h": per_hour(found.of(policy, "false_alarms_per_h")[operator]),
        }
        for operator in worst[:MOST_HARMED_SHOWN]
    ]
    return Section("Operators who were harmed", text, table=table)


def live_trial(found: Findings) -> Section | None:
    if not found.needs or not found.has_rates:
        return None
    few = f" (the crossover's from the first {N_OTHER_DAY})" * (len(found.operators) > N_OTHER_DAY)
    text = (
        "Totals for 80% power in a two-sided t test at 5%, with sessions as long as these. A real trial "
        "shares no noise. In a crossover everyone does both arms, and the SD is that of the difference from "
        "the same operator's control on another simulated day. In a parallel design there are two equal "
        f"groups, and the SD is that between operators. The SDs come from {len(found.operators)} simulated "
        f"operators{few}, and allow for no carry-over or drop-out. Real people may gain less and differ "
        "more: plan with a pilot."
    )
    table = [
        {
            "Against": need.control,
            "Design": need.design,
            "Effect, points": points(found.prevented[need.control]),
            "SD, points": number(100 * need.sd, ".1f"),
            "Participants": needed(found, need, need.likely),
            "At the effect's lower end": needed(found, need, need.cautious) if need.likely > 0 else "",
        }
        for need in found.needs
    ]
    return Section("Participants for a live trial", text, table=without_empty_columns(table))


def sensors(found: Findings, errors: str) -> Section | None:
    if not found.kinds:
        return None
    arms = [arm for arm in (found.policy, "unsteered") if arm in found.arms]
    text = (
        "On-time is the share of the time after the baseline in which a sensor delivered signal, and its "
        "mean over the sensors that the estimator reads. A dead sensor delivers nothing either, so it "
        "looks like one at rest."
    )
    if "unsteered" not in arms:
        text += " Add the control unsteered to see what resting the sensors costs."
    table = [
        {
            "Arm": arm,
            "On-time": percent(found.means[arm]["sensor_on_share"]),
            **{kind: percent(found.on_share(arm, kind)) for kind in found.kinds},
            f"{errors.capitalize()}, %": number(100 * found.means[arm]["error_rate"], ".1f"),
        }
        for arm in arms
    ]
    drawn = [*arms, *["none"] * ("none" in found.controls)]
    figure = plots.draw_sensors(found, drawn, errors) if found.has_rates else None
    return Section(f"{errors.capitalize()} against sensor on-time", text, figure, table)


def timeline(example: Example, methods: Methods, baseline_s: float) -> Section:
    seen = (
        "the policy sees only that and the task" if methods.reads_estimates else "the policy does not read it"
    )
    among = f" of the first {N_SHOWN}" if example.among_first else ""
    text = (
        f"Operator {example.operator}, whose error rate under {next(iter(example.logs))} is the median"
        f"{among}. The hidden state is known only to the simulation. The estimate is what "
        f"{methods.estimator} makes of the signals, and {seen}. The grey stretch is the baseline."
    )
    state = methods.state
    figure = draw_timeline(
        example.timelines, example.logs, state, baseline_s, methods.errors, state != "distracted"
    )
    return Section("One operator's session", text, figure)


def physiology(measured: Physiology) -> Section:
    at_work = measured.at_work
    rows = [
        {"At work": TITLES[measure]}
        | {str(arm): t_interval(own).text(".2f") for arm, own in at_work[measure].groupby("arm", sort=False)}
        for measure in measured.measures
    ]
    text = (
        "Means over operators in each block, with 95% intervals. The table is over the blocks with scored "
        "trials. Powers are means over the channels, in dB re 1 µV²/Hz, with blinks and muscle left in."
    )
    text += f" The first {plots.MOST_BLOCKS} blocks are drawn." * (
        measured.by_block.block.nunique() > plots.MOST_BLOCKS
    )
    return Section("Physiology", text, plots.draw_physiology(measured), rows)
