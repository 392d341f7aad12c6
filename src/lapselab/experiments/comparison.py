"""Runs that met the same data, ranked by paired tests.

Runs are ranked together only if they share their people, scored windows, target, split and timing, and for
simulated people the simulator's settings and version. A user's task, operator, stressor or device has no
version, so the file that defines it counts instead, but not what that imports. Simulated runs that were
tracked without a version are ranked among themselves.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from lapselab.core.text import listed
from lapselab.experiments.config import Config
from lapselab.experiments.description import flattened
from lapselab.experiments.overrides import root_of
from lapselab.experiments.ranking import HEADLINE, LOWER_IS_BETTER, Entry
from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.style import GREY, draw_intervals, panels
from lapselab.experiments.stats import bootstrap_interval, holm, paired_p, t_interval

LEVEL = 0.05
CONDITIONS = (
    *("task", "data", "design", "operator", "population", "stressors", "sensors", "seed", "n_operators"),
    *("baseline_s", "proactive", "target", "split", "folds", "gap_s", "subset", "shuffle_labels"),
)
TITLES = {**HEADLINE, "error_rate": "Error rate"}


class Ranking:
    """One group's entries, newest first. Of runs with the same settings, the newest stands.

    `difference` names the settings that part it from the other groups.
    """

    def __init__(self, entries: Sequence[Entry], wanted_metric: str, difference: str = "") -> None:
        first, self.difference = entries[0], difference
        # A fixed rule joins any split, so the title comes from an entry that was trained, if there is one.
        self.title = next((one.title for one in entries if "no training" not in one.title), first.title)
        self.metric = wanted_metric if wanted_metric in first.scores else next(iter(first.scores))
        self.chance = first.chance.get(self.metric)
        self.warning, self.caveat = first.warning, first.caveat
        self.entries: dict[str, Entry] = {}
        for entry in entries:
            self.entries.setdefault(_label(entry, entries), entry)
        scores = pd.DataFrame(
            {name: one.scores[self.metric] for name, one in self.entries.items()}, dtype=float
        )
        order = scores.mean().sort_values(ascending=self.metric in LOWER_IS_BETTER, kind="stable").index
        self.scores = scores[order].dropna(how="all")
        self.names: list[str] = list(order)
        pairs = list(combinations(self.names, 2))
        adjusted = holm([paired_p((scores[a] - scores[b]).to_numpy()) for a, b in pairs])
        self.p_values = dict(zip(pairs, adjusted, strict=True))

    @property
    def caption(self) -> str:
        return f"{self.title}; {self.difference}" if self.difference else self.title

    def answer(self) -> str:
        best, *others = self.names
        lead = f"{TITLES[self.metric]} {self.scores[best].mean():.3f}".replace(
            "Balanced", "balanced"
        ).replace("Error", "error")
        if not others:
            return f"{best} ({lead}) has no other run to be compared with."
        beaten = [name for name in others if self.p_values[best, name] < LEVEL]
        verdict = (
            f"is clearly ahead of {', '.join(beaten)}" if beaten else "is not clearly ahead of any other"
        )
        rest = " but not of the rest" if 0 < len(beaten) < len(others) else ""
        return (
            f"{best} ranks first of {len(self.names)} ({lead}). Over {len(self.scores)} people it "
            f"{verdict}{rest}."
        )

    def table(self) -> Table:
        best, rows = self.names[0], []
        second = "auc" if self.metric == "balanced_accuracy" else None
        for rank, name in enumerate(self.names, 1):
            row = {
                "Rank": str(rank),
                "Run": name,
                TITLES[self.metric]: bootstrap_interval(self.scores[name]).text(".3f"),
            }
            if second:
                row[TITLES[second]] = (
                    f"{pd.Series(self.entries[name].scores[second], dtype=float).mean():.3f}"
                )
            if len(self.names) > 1:
                gap = t_interval(self.scores[name] - self.scores[best])
                row["Against the first"] = gap.text("+.3f") if name != best else ""
                row["Holm p"] = f"{self.p_values[best, name]:.3f}" if name != best else ""
            rows.append(row)
        return rows

    def sections(self, number: int) -> list[Section]:
        figure, (axes,) = panels(1, 1, 1.1 + 0.4 * len(self.names))
        for row, name in enumerate(self.names):
            axes.plot(self.scores[name], [row] * len(self.scores), "|", color=GREY)
        draw_intervals(axes, self.names, [bootstrap_interval(self.scores[name]) for name in self.names])
        legend = "people (grey), mean and 95% interval (blue)"
        if self.chance is not None:
            axes.axvline(self.chance, color="black", linewidth=0.8)
            legend += ", chance (black)"
        axes.set_xlabel(f"{TITLES[self.metric]}: {legend}")
        sections = [
            Section(
                f"Group {number}",
                f"{self.caption}. {self.warning}{self.answer()} {self.caveat}",
                figure,
                self.table() if number > 1 else (),
                in_terminal=number > 1,
            )
        ]
        if len(self.names) > 2:
            rows = [
                {"": a}
                | {b: f"{self.p_values[a, b]:.2f}" if (a, b) in self.p_values else "" for b in self.names[1:]}
                for a in self.names[:-1]
            ]
            sections.append(Section(f"Group {number}, every pair", "Holm-adjusted p values.", table=rows))
        return sections

    def content(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "metric": self.metric,
            "ranking": [{"name": name, "mean": self.scores[name].mean()} for name in self.names],
            "pairs": [{"better": a, "worse": b, "holm_p": p} for (a, b), p in self.p_values.items()],
        }


def compare(runs: Sequence[tuple[Entry, Config]], metric: str, n_unreadable: int, config: Config) -> Result:
    """Rank the entries of the runs, which come newest first, within each group."""
    groups: dict[str, list[Entry]] = {}
    for entry, _ in runs:
        groups.setdefault(entry.group, []).append(entry)
    differences = _differences(runs)
    rankings = sorted(
        (Ranking(own, metric, differences[group]) for group, own in groups.items()),
        key=lambda one: len(one.names) < 2,
    )
    first = rankings[0]
    basis = (
        f"{first.caption}. Intervals are over people. p is from a paired sign-flip test, with Holm's "
        "correction over all pairs; the intervals are not corrected. The first rank is picked on the "
        "same data, so its score is a little high."
    )
    basis += f" {first.caveat}"
    if len(rankings) > 1:
        basis += " Runs on other data or splits are ranked apart, below."
    if n_unreadable:
        basis += f" Left out, because their results.json cannot be read from the store: {n_unreadable} runs."
    sections = [section for number, one in enumerate(rankings, 1) for section in one.sections(number)]
    return Result(
        command="compare",
        config=config,
        report=Report("lapselab compare", first.warning + first.answer(), basis, first.table(), sections),
        metrics={"n_groups": len(rankings), "n_runs": sum(len(one.names) for one in rankings)},
        details={
            "groups": [one.content() for one in rankings],
            "differences": [one.difference for one in rankings],
        },
    )


def _differences(runs: Sequence[tuple[Entry, Config]]) -> dict[str, str]:
    """By group: the settings that all its runs share, and another group on the same task or data does not."""
    shared: dict[str, dict[str, Any]] = {}
    for entry, config in runs:
        own = _conditions(config)
        shared[entry.group] = {
            key: one for key, one in shared.get(entry.group, own).items() if own.get(key) == one
        }
    differences = {}
    for group, own in shared.items():
        alike = [
            one for one in shared.values() if all(one.get(key) == own.get(key) for key in ("task", "data"))
        ]
        keys = [key for key, value in own.items() if any(one.get(key, value) != value for one in alike)]
        # Another preset has other settings too, which would only bury its name.
        keys = [key for key in keys if not any(key.startswith(f"{one.replace('/', '.')}.") for one in keys)]
        differences[group] = listed([f"{key}={own[key]}" for key in keys])
    return differences


def _conditions(config: Config) -> dict[str, Any]:
    """The choices and settings that say what a run met, and not what was put to the test."""
    stressors = {"stressors": f"[{','.join(config.settings.get('stressors') or ())}]"}
    named = {**config.names, **stressors, **dict(flattened(config.settings))}
    return {
        key: value
        for key, value in named.items()
        if root_of(key) in CONDITIONS and not key.endswith("_target_")
    }


def _label(entry: Entry, group: Sequence[Entry]) -> str:
    """The name, with the settings in which this entry differs from its namesakes."""
    own: Mapping[str, Any] = dict(flattened(entry.variant))
    others = [dict(flattened(one.variant)) for one in group if one.name == entry.name]
    differing = [key for key, value in own.items() if any(other.get(key) != value for other in others)]
    return " ".join([entry.name, *(f"{key.rpartition('.')[2]}={own[key]}" for key in differing)])
