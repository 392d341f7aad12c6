"""A sensitivity analysis's report."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.reporting.wording import (
    as_phrase,
    number,
    per_hour,
    points,
)
from lapselab.experiments.sensitivity import plots
from lapselab.experiments.sensitivity.auc_curve import CurvePoint
from lapselab.experiments.sensitivity.findings import Findings
from lapselab.experiments.stats import ALPHA
from lapselab.experiments.study import methods as of_study
from lapselab.experiments.study.sentences import CONTROLS
from lapselab.sim.version import SIMULATOR_VERSION

N_NAMED = 3


class Methods(NamedTuple):
    """How an analysis was run. `state` is the one that is blurred."""

    study: of_study.Methods
    policy: str
    state: str
    n_operators: int
    n_curve_operators: int
    noise_s: float
    notes: Sequence[str]


def report(found: Findings, curve: Sequence[CurvePoint], methods: Methods) -> Report:
    sections = [
        Section(
            "The gain in each world",
            "A line is that world's 95% interval over its operators.",
            plots.worlds(found),
        ),
        Section(
            "The assumptions that matter most",
            "The index is the share of the variance between worlds that an assumption explains by itself. "
            "The p-value allows for the number of assumptions. The dotted line is the usual value.",
            plots.assumptions(found, N_NAMED),
            _assumptions(found, N_NAMED),
            in_terminal=True,
        ),
    ]
    if curve:
        text = (
            f"The policy threshold acts on the true {methods.state} with noise added, in "
            f"{methods.n_curve_operators} operators of the usual world. The noise has a time constant of "
            f"{methods.noise_s:g} s. A real estimator's errors last longer and differ between people, so at "
            "the same AUC it can gain more or less. Each marked estimator drives that same policy."
        )
        sections.append(
            Section(
                "How good an estimator must be",
                text,
                plots.auc_curve(curve, methods.state),
                _curve(curve),
                True,
            )
        )
    sections.append(
        Section("Every assumption", "With its range.", table=_assumptions(found, len(found.assumptions)))
    )
    return Report(
        title=f"lapselab sensitivity: {methods.policy} in {methods.study.task}",
        answer=" ".join(filter(None, [_share(found, methods), _most_important(found), _needed(curve)])),
        basis=_basis(found, methods),
        summary=[
            {
                "Control": name,
                "Policy better, % of worlds": one.wins.text(".0f", 100),
                "Clearly better, %": f"{100 * one.clear_wins.mean:.0f}",
                "Clearly worse, %": f"{100 * one.clear_losses.mean:.0f}",
                "Points fewer: median (5th to 95th percentile)": "{:.1f} ({:.1f} to {:.1f})".format(
                    *100 * np.nanpercentile(one.gains, [50, 5, 95])
                ),
            }
            for name, one in found.against.items()
        ],
        sections=sections,
    )


def _share(found: Findings, methods: Methods) -> str:
    own = found.against[found.control]
    hardest = ", its hardest control," * (len(found.against) > 1)
    return (
        f"With {methods.policy} there were fewer {methods.study.errors} than with "
        f"{CONTROLS[found.control]}{hardest} in {own.wins.mean:.0%} ({100 * own.wins.low:.0f} to "
        f"{100 * own.wins.high:.0f}) of {len(found.worlds)} plausible worlds; a policy that is no better "
        "would win in half at most."
    )


def _most_important(found: Findings) -> str:
    first = found.assumptions[:N_NAMED]
    if not first.first_order_index.any():
        return "The result was the same in every world."
    clear = first.assumption[first.p_value <= ALPHA].tolist()
    if len(clear) == N_NAMED:
        return f"The assumptions that matter most are {as_phrase(clear)}."
    doubt = f"only {as_phrase(clear)} {'is' if len(clear) == 1 else 'are'}" if clear else "none is"
    return (
        f"The assumptions that seem to matter most are {as_phrase(first.assumption.tolist())}, but {doubt} "
        "clear of chance."
    )


def _needed(curve: Sequence[CurvePoint]) -> str:
    if not (blurred := [one for one in curve if one.source == "blurred"]):
        return ""
    enough = [
        one for at, one in enumerate(blurred) if all(own.prevented_vs_timer.low > 0 for own in blurred[at:])
    ]
    if enough:
        first = enough[0]
        text = (
            f"clearly beats a timer from an AUC of {first.auc.mean:.2f}, by "
            f"{100 * first.prevented_vs_timer.mean:.1f} points there."
        )
    else:
        text = f"does not clearly beat a timer even at an AUC of {blurred[-1].auc.mean:.2f}."
    sooner = [
        f"{one.source} ({one.auc.mean:.2f})"
        for one in curve
        if one.source != "blurred"
        and one.prevented_vs_timer.low > 0
        and not (enough and one.auc.mean >= enough[0].auc.mean)
    ]
    if sooner:
        text += f" An AUC alone does not settle it: the timer is also beaten with {as_phrase(sooner)}."
    return f"A threshold on the blurred state {text}"


def _basis(found: Findings, methods: Methods) -> str:
    study, chance = methods.study, found.against[found.control].chance_share
    text = (
        f"Simulated people (simulator version {SIMULATOR_VERSION}, seed {study.seed}), {methods.n_operators} "
        f"new ones in each world. The worlds vary {len(found.priors)} parameters within ranges that are our "
        "own judgement, and the operator model. They share the model's form, its fitted parameters and the "
        "stressors' sizes."
    )
    if study.n_training_operators:
        text += f" In each, {study.estimator} was trained on {study.n_training_operators} others."
    if not math.isnan(chance):
        text += (
            f" About {chance:.0%} of the variance between worlds comes from having so few operators in each."
        )
    if failures := Counter(one.failure for one in found.outcomes if one.failure):
        text += f" In {failures.total()} worlds the study failed, which counts against the policy: "
        text += failures.most_common(1)[0][0]
    return " ".join([text, *filter(None, [study.population]), *methods.notes])


def _assumptions(found: Findings, count: int) -> Table:
    return [
        {
            "Assumption": row.assumption,
            "Range": "" if math.isnan(row.low) else f"{row.low:g} to {row.high:g}",
            "Index": f"{max(row.first_order_index, 0):.2f}",
            "p": f"{row.p_value:.3f}",
            "Gain in its lower half": number(100 * row.gain_in_lower_half, ".1f"),
            "In its upper half": number(100 * row.gain_in_upper_half, ".1f"),
            "Meaning": row.meaning,
        }
        for row in found.assumptions[:count].itertuples()
    ]


def _curve(curve: Sequence[CurvePoint]) -> Table:
    return [
        {
            "Source": one.source,
            "AUC": f"{one.auc.mean:.2f}",
            "Actions/h": per_hour(one.actions_per_h),
            "Points fewer than none": points(one.prevented_vs_none),
            "Than a timer at the same rate": points(one.prevented_vs_timer),
        }
        for one in curve
    ]
