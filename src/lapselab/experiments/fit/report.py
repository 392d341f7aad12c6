"""A fit's report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lapselab.core.text import listed
from lapselab.experiments.fit.findings import Part, root_mean_square
from lapselab.experiments.named_values import PARAMETERS, short_name
from lapselab.experiments.population import Origin
from lapselab.experiments.realism.report import every_statistic
from lapselab.experiments.realism.study.matching import Matching
from lapselab.experiments.reporting.data_sections import data_sections
from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.reporting.style import BLUE, GREY, ORANGE, panels, plain, with_legend

NEAR_SDS = 0.4
FEW_PEOPLE = 12
FAR_SDS = 6.0
SLIGHT_SCORE = 0.2
"""In SDs of the prior. A close match of many statistics nudges many settings, which would bury the few."""


def report(
    parts: Sequence[Part],
    parameters: pd.DataFrame,
    statistics: pd.DataFrame,
    metrics: Mapping[str, float],
    origin: Origin,
    matching: Matching,
) -> Report:
    summary = matching.data.summary
    parameters = parameters.assign(name=parameters.setting.map(short_name))
    changed, informed, others = (
        parameters[parameters.status == one] for one in ("changed", "informed", "not informed")
    )
    larger, slight = _by_size(changed, parts)
    assumed = others[
        (others.source == "assumed")
        & others.setting.str.startswith(PARAMETERS)
        & ~others.name.str.endswith("_sd")
    ]
    nudged = f"These moved by under {SLIGHT_SCORE:g} SDs of their priors."
    sections = [
        Section(
            "Real and simulated",
            "On the left is the population that was saved, which was fitted to these same people. On the "
            "right is a fit without the held-out people, beside them. The crosses show how far the other "
            "real people are from them, which is where a close fit to those ends up.",
            _gaps(statistics),
        ),
        Section(
            "What was changed",
            "A setting is left alone unless the match needs it. Several settings can have much the same "
            "effect, and an interval that holds the usual value says that this one need not be the cause. "
            "The largest change, as a share of its plausible range, comes first.",
            table=_settings(larger),
            in_terminal=len(larger) > 0,
        ),
        *[Section("What was changed slightly", nudged, table=_settings(slight))] * (len(slight) > 0),
        Section(
            "What was informed and left",
            "The data narrow these, and ask for no change.",
            table=_settings(informed),
        ),
        Section(
            "What stayed assumed",
            f"These data say next to nothing about {len(assumed)} assumed parameters, which lapselab "
            f"sensitivity varies: {', '.join(assumed.name)}. fitted_parameters.csv also lists those that "
            "rest on other data.",
        ),
        every_statistic(statistics, _before_and_after),
        *data_sections(summary),
    ]
    return Report(
        title=f"lapselab fit: {origin.task} in {summary.name}",
        answer=_answer(parts, metrics, summary.head_count(origin.n_people), len(slight)),
        basis=" ".join(
            [
                f"Simulated moments, on the {origin.operator} model of simulator version "
                f"{origin.simulator_version}. A gap is the simulated mean less the real one, in real SDs; a "
                "typical gap is their root mean square. The match to the fitted people is calibration, not "
                "validation. The intervals take the model's form and the priors as right.",
                *[f"With {origin.n_people} people, much of the fit is their own peculiarity."]
                * (origin.n_people < FEW_PEOPLE),
                *["No action was randomised, so what actions do stays as it was."]
                * (not statistics.statistic.str.startswith("action:").any()),
                *matching.notes,
            ]
        ),
        summary=[
            {
                "Data": part.name,
                "People": str(part.real.index.nunique()),
                "Statistics": str(len(own := statistics[statistics.set == part.name])),
                "Largest gap, before": f"{own.gap_before_sd.abs().max():.2f}",
                "After": f"{own.gap_sd.abs().max():.2f}",
                "Held out: typical gap before": f"{root_mean_square(own.held_out_gap_before_sd):.2f}",
                "Held out: after": f"{root_mean_square(own.held_out_gap_after_sd):.2f}",
                "Other real people": f"{root_mean_square(own.held_out_gap_real_sd):.2f}",
            }
            for part in parts
        ],
        sections=sections,
    )


def _by_size(changed: pd.DataFrame, parts: Sequence[Part]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The larger changes and the slight ones, each with its largest first."""
    sizes = {
        prior.name: abs(score)
        for part in parts
        for prior, score in zip(part.priors, part.final.scores, strict=True)
    }
    changed = changed.assign(score=changed.setting.map(sizes)).sort_values("score", ascending=False)
    return changed[changed.score >= SLIGHT_SCORE], changed[changed.score < SLIGHT_SCORE]


def _answer(parts: Sequence[Part], metrics: Mapping[str, float], people: str, n_slight: int) -> str:
    if failed := [one for one in parts if not one.reached]:
        causes = [
            f"It misses {len(one.missed)} of {len(one.real.columns)} statistics of {one.name} "
            f"({listed(one.missed, 3)})."
            if one.missed
            else f"For {one.name} it needs implausible values of {listed(one.implausible, 3)}."
            for one in failed
        ]
        return (
            f"The model cannot reach the data of these {people}. {' '.join(causes)} Check the task, its "
            "settings and the data's units. The population is the nearest that was found, and those "
            "settings have no intervals."
        )
    before, after = metrics["held_out_gap_before_sd"], metrics["held_out_gap_after_sd"]
    missed = [name for one in parts for name in one.missed]
    chance = (
        " With no change, the largest gaps before and after differ only by the simulated people's chance."
    )
    doubt = " The usual people were very far off: check that the task and the units are right."
    return (
        (
            f"Fitted to {people}, {metrics['n_changed']} setting{'s' * (metrics['n_changed'] != 1)} changed"
            f"{f', {n_slight} of them only slightly' * bool(n_slight)}. "
            f"The largest gap in {metrics['statistics']} statistics went from "
            f"{metrics['largest_gap_before_sd']:.2f} to {metrics['largest_gap_sd']:.2f} real SDs. For "
            f"{metrics['n_held_out']} people who were held out of a first fit, the typical gap went from "
            f"{before:.2f} to {after:.2f}; the other real people's is {metrics['held_out_gap_real_sd']:.2f}."
        )
        + chance * (metrics["n_changed"] == 0)
        + f" Out of the model's reach: {listed(missed)}." * bool(missed)
        + doubt * bool(metrics["largest_gap_before_sd"] > FAR_SDS)
    )


def _settings(table: pd.DataFrame) -> Table:
    return [
        {
            "Setting": row.name,
            "Usual": f"{row.usual:.3g}",
            "Value": f"{row.value:.3g}",
            "95% interval": "" if math.isnan(row.low) else f"{row.low:.3g} to {row.high:.3g}",
            "Meaning": row.meaning,
        }
        for row in table.itertuples()
    ]


def _before_and_after(row: Any) -> dict[str, str]:
    return {"Gap before": f"{row.gap_before_sd:+.2f}", "Gap after": f"{row.gap_sd:+.2f}"}


def _gaps(table: pd.DataFrame) -> Figure:
    figure, (fitted, held_out) = panels(1, 2, 1.6 + 0.19 * len(table), sharey=True, sharex=True)
    rows = np.arange(len(table))
    for axes, before, after, title in (
        (fitted, table.gap_before_sd, table.gap_sd, "The people who were fitted to"),
        (held_out, table.held_out_gap_before_sd, table.held_out_gap_after_sd, "People who were held out"),
    ):
        axes.axvspan(-NEAR_SDS, NEAR_SDS, color=GREY, alpha=0.15, linewidth=0)
        axes.hlines(rows, before, after, color=GREY, linewidth=0.6)
        axes.scatter(before, rows, s=20, facecolors="white", edgecolors=GREY, label="before", zorder=2)
        axes.scatter(after, rows, s=20, color=BLUE, label="after", zorder=3)
        axes.set(xlabel="Simulated − real mean, in real SDs", title=title, ylim=(len(rows), -1))
    held_out.scatter(table.held_out_gap_real_sd, rows, s=16, color=ORANGE, marker="x", linewidths=1)
    fitted.scatter([], [], s=16, color=ORANGE, marker="x", linewidths=1, label="the other real people")
    fitted.set_yticks(rows, [plain(f"{one.set}, {one.statistic}") for one in table.itertuples()], fontsize=8)
    return with_legend(figure)
