"""The realism report."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from lapselab.experiments.realism import plots
from lapselab.experiments.realism.datasets import KINDS
from lapselab.experiments.realism.published import DROWSY_AUC, PUBLISHED
from lapselab.experiments.realism.statistics import Gaps
from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.stats import Interval

GAPS = "Each statistic is measured per person. The grey bands are the bounds, and orange misses one of them."


def report(gaps: Gaps, operator_name: str) -> Report:
    real, everything, statistics, best = gaps.real, gaps.everything, gaps.judged, gaps.best
    answer = verdict(statistics, best)
    if gaps.drowsy_auc:
        answer += (
            f" Band power tells drowsy from alert trials of {gaps.n_drowsy} held-out simulated drivers with "
            f"an AUC of {gaps.drowsy_auc.text('.2f')}; a third party reports {PUBLISHED[DROWSY_AUC].mean} "
            "for real ones."
        )
    return Report(
        title=f"lapselab realism: the {operator_name} operator",
        answer=answer,
        basis=f"{gaps.n_operators} simulated people per kind of data. The model was fitted to part "
        "of these sets and to the published figures: on those, agreement is calibration, not validation. "
        f"{len(everything) - len(statistics)} more figures have no real SD, and are listed but not judged. "
        "The AUC of real against simulated is the higher of two classifiers', on held-out people. Data: "
        f"{'; '.join(KINDS[kind].credit for kind in real)}.",
        summary=summary_of(statistics, {kind: len(own) for kind, own in real.items()}, best),
        sections=_sections(gaps),
    )


def verdict(statistics: pd.DataFrame, best_aucs: Mapping[str, Interval]) -> str:
    text = (
        f"Of {len(statistics)} statistics, {statistics.within.sum()} have a simulated mean within half a "
        "real SD and a spread within a factor of two."
    )
    if told := " and ".join(f"{interval.mean:.2f} on {kind}" for kind, interval in best_aucs.items()):
        text += (
            f" A classifier tells real EEG windows from simulated ones with an AUC of {told}; 0.5 is the aim."
        )
    return text


def summary_of(
    statistics: pd.DataFrame, counts: Mapping[str, int], best_aucs: Mapping[str, Interval]
) -> Table:
    titles = {kind: one.title for kind, one in KINDS.items()} | {"published": "Published figures"}
    return [
        {
            "Data": titles.get(kind, kind),
            "Real people or drives": str(counts.get(kind, "")),
            "Within bounds": f"{own.within.sum()} of {len(own)}",
            "Largest gap, SDs": f"{own.gap_sd.abs().max():.2f}",
            "Told apart, AUC": best_aucs[kind].text(".2f") if kind in best_aucs else "",
        }
        for kind, own in statistics.groupby("set", sort=False)
    ]


def _sections(gaps: Gaps) -> list[Section]:
    real, simulated, eeg_kinds = gaps.real, gaps.simulated, list(gaps.aucs)
    sections = [Section("Gaps", GAPS, plots.gaps(gaps.judged))]
    if eeg_kinds:
        text = "From the person of median occipital amplitude on each side."
        sections.append(Section("Traces", text, plots.traces(real, simulated, eeg_kinds)))
        text = "The median over people, and the band from their 10th to their 90th percentile."
        sections.append(Section("Spectra", text, plots.spectra(real, simulated, eeg_kinds)))
    if timed := [kind for kind in real if kind not in eeg_kinds]:
        sections.append(
            Section(
                "Reaction times", "All trials of all people.", plots.reaction_times(real, simulated, timed)
            )
        )
    if gaps.pooled_drives:
        theirs, ours = gaps.pooled_drives
        rows = [
            {"Statistic": name, "Real": f"{theirs[name]:.2f}", "Simulated": f"{ours[name]:.2f}"}
            for name in ours
        ]
        text = "A trial is slow if it takes over 2.5 times its drive's 5th percentile."
        sections.append(Section("Driving, all drives pooled", text, table=rows))
    return [*sections, every_statistic(gaps.everything)]


def _gap_and_source(row: Any) -> dict[str, str]:
    return {
        "Gap, SDs": "" if math.isnan(row.gap_sd) else f"{row.gap_sd:+.2f}",
        "Source": PUBLISHED[row.statistic].source if row.set == "published" else "",
    }


def every_statistic(
    statistics: pd.DataFrame, last_cells: Callable[[Any], Mapping[str, str]] = _gap_and_source
) -> Section:
    """`last_cells` ends the row of a statistic, after its real and simulated values."""
    rows = [
        {
            "Data": row.set,
            "Statistic": row.statistic,
            "Real": f"{row.real_mean:.3g}" + ("" if math.isnan(row.real_sd) else f" ± {row.real_sd:.2g}"),
            "Simulated": f"{row.simulated_mean:.3g} ± {row.simulated_sd:.2g}",
            **last_cells(row),
        }
        for row in statistics.itertuples()
    ]
    return Section("Every statistic", "The mean ± the SD between people.", table=rows)
