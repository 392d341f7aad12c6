"""The table and the report that a sweep ends with."""

import math
import re
from collections.abc import Sequence
from functools import partial

from lapselab.experiments.config import Config
from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.style import plain
from lapselab.experiments.reporting.wording import (
    as_phrase,
    without_empty_columns,
)
from lapselab.experiments.stats import Interval
from lapselab.experiments.sweeps import plots
from lapselab.experiments.sweeps.grid import Grid
from lapselab.experiments.sweeps.jobs import JobOutcome, summary_table
from lapselab.experiments.sweeps.scales import scale_of

MOST_SERIES_TOLD, MOST_CAVEATS = 3, 4
MOST_COMPARED = 2
"""With more settings than this, a column of changes for each would not fit."""
LONGEST_SIDE = 14
COSTS = ("mean_rt_s", "actions_per_h")
"""Their intervals are in the plot alone, so that the table fits a page."""


def summarise(jobs: Sequence[JobOutcome], config: Config) -> Result:
    """At least one of the jobs has results."""
    grid = Grid(jobs)
    parts = [_results(grid), _physiology(grid), _grid(grid)] if grid.levels and grid.metrics else []
    over = f" over {as_phrase(list(grid.levels))}" * bool(grid.levels)
    report = Report(
        title=f"lapselab {grid.command}: a sweep{over}",
        answer=caveats(jobs) + _answer(grid),
        basis=_basis(grid),
        summary=_table(grid),
        sections=[*filter(None, parts), each_job(jobs, [grid.label(one) for one in jobs])],
    )
    metrics = {"n_jobs": len(jobs), "n_failed": len(jobs) - len(grid.finished)}
    return Result(
        command="sweep",
        config=config,
        report=report,
        metrics=metrics,
        tables={"summary": summary_table(jobs)},
    )


def caveats(jobs: Sequence[JobOutcome]) -> str:
    """What must be read before any figure."""
    n_failed = sum(not one.results for one in jobs)
    warnings = dict.fromkeys(one.warning for one in jobs)
    return "".join(warnings) + f"{n_failed} of {len(jobs)} jobs failed, and are missing. " * bool(n_failed)


def each_job(jobs: Sequence[JobOutcome], labels: Sequence[str]) -> Section:
    shared, rows = shared_basis(jobs), []
    for job, label in zip(jobs, labels, strict=True):
        said = f"It failed: {job.failure}"
        if job.results:
            said = " ".join([job.results["answer"], *(one for one in _sentences(job) if one not in shared)])
        rows.append({"Folder": job.name, "Settings": label, "Its own answer": said})
    return Section("Each job", "Each folder has that job's whole report.", table=rows)


def shared_basis(jobs: Sequence[JobOutcome]) -> list[str]:
    first, *others = (_sentences(one) for one in jobs if one.results)
    return [sentence for sentence in first if all(sentence in own for own in others)]


def _sentences(job: JobOutcome) -> list[str]:
    """Without the sessions' mean length, which varies a little with what the people do."""
    basis = re.sub(r", \d+ minutes each", "", job.results["basis"]).strip() if job.results else ""
    return re.split(r"(?<=\.)(?<!al\.) +(?=[A-Z\d])", basis)


def _answer(grid: Grid) -> str:
    scored = [one for one in grid.jobs if grid.metrics and grid.metrics[0] in one.metrics]
    if len(scored) < 2 or not grid.levels:
        label = grid.label(grid.finished[0])
        return f"With {label}: " * bool(label) + str(grid.results[0]["answer"])
    metric = grid.metrics[0]
    scale = scale_of(metric, grid.jobs)
    lines = {label: [one for one in own if one in scored] for label, own in grid.series.items()}
    ends = (
        {tuple(one.values[grid.axis] for one in own[:1] + own[-1:]) for own in lines.values()}
        if grid.axis
        else set()
    )
    if not grid.axis or len(lines) > MOST_SERIES_TOLD or len(ends) > 1 or min(map(len, lines.values())) < 2:
        low, *_, high = sorted(scored, key=lambda one: one.metrics[metric])
        return (
            f"Over {len(scored)} jobs, {scale.noun} ranged from {scale.mean(low.interval(metric))} with "
            f"{grid.label(low)} to {scale.mean(high.interval(metric))} with {grid.label(high)}."
        )
    clauses = []
    for label, (first, *_, last) in lines.items():
        clause = f"from {scale.mean(first.interval(metric))} to {scale.mean(last.interval(metric))}"
        clause += f" with {label}" * bool(label)
        if not math.isnan((change := last.change_from(first, metric)).low):
            mean, low_end, high_end = (format(scale.factor * one, f"+{scale.spec}") for one in change)
            clause += f" ({mean}{scale.step}, 95% interval {low_end} to {high_end})"
        clauses.append(clause)
    start, end = ends.pop()
    text = f"As {grid.names[grid.axis]} went from {start} to {end}, {scale.noun} went {as_phrase(clauses)}."
    label, (first, *_, last) = next(iter(lines.items()))
    return text + _physiology_in_words(grid, first, last, label)


def _physiology_in_words(grid: Grid, first: JobOutcome, last: JobOutcome, label: str) -> str:
    if not grid.measures:
        return ""
    changes, clauses = grid.clear_changes(first, last), []
    for verb, sign in (("rose", 1), ("fell", -1)):
        if names := [scale_of(name, ()).noun for name, change in changes.items() if sign * change > 0]:
            clauses.append(f"{as_phrase(names)} clearly {verb}")
    text = f"with {label}, " * bool(label) + (
        "; ".join(clauses) or "no measure of physiology clearly changed"
    )
    return f" {text[0].upper()}{text[1:]}."


def _basis(grid: Grid) -> str:
    # The first sentence says who the people were, and is needed even if it differs between the jobs.
    shared, opening = shared_basis(grid.jobs), _sentences(grid.finished[0])[0]
    shared = shared if opening in shared else [f"The first job: {opening}", *shared]
    # A caveat of some jobs, such as a blind estimator, is given once, from the first that has it.
    others: dict[str, str] = {}
    for job in grid.finished:
        for sentence in (one for one in _sentences(job)[1:] if one not in shared):
            others.setdefault(re.sub(r"[\d.]+", "", sentence), f"With {grid.label(job)}: {sentence}")
    shared += list(others.values())[:MOST_CAVEATS]
    shared += ["More is under Each job."] * (len(others) > MOST_CAVEATS)
    counts = sorted({len(one.people(grid.metrics[0])) for one in grid.finished} - {0}) if grid.metrics else []
    if counts:
        people = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
        shared.append(
            f"Each job has {people} people. Intervals are 95%, and those of changes are paired by person. "
            "They are not corrected for the number of jobs, so the best of many looks better than it is."
        )
    return " ".join(shared)


def _table(grid: Grid) -> Table:
    rows, headline = [], grid.metrics[:1]
    compared = [key for key in grid.levels if key != "seed"]  # Another seed may be other people.
    compared = compared if headline and len(compared) <= MOST_COMPARED else []
    metrics, against_none = (
        grid.metrics,
        all(one.get("best_control") in (None, "none") for one in grid.results),
    )
    if "policy" in compared and grid.levels["policy"][0] == "none" and against_none:
        metrics = [one for one in metrics if one != "prevented_vs_best_control"]  # The change says the same.
    for job in (one for own in grid.series.values() for one in own):
        row = {short: str(job.values[key]) for key, short in grid.names.items()}
        for metric in metrics:
            scale, value = scale_of(metric, grid.jobs), job.interval(metric)
            value = value._replace(low=math.nan) if metric in COSTS and metric not in headline else value
            row[scale.title] = "failed" if job.failure and metric in headline else scale.text(value)
            for key in compared if metric in headline else ():
                heading = f"Change from {grid.names[key]}={grid.levels[key][0]}"
                row[heading] = scale.text(grid.change(job, key, metric), "+")
        rows.append(row)
    return without_empty_columns(rows)


def _results(grid: Grid) -> Section:
    def value_of(metric: str, job: JobOutcome) -> Interval:
        return job.interval(metric).scaled(scale_of(metric, ()).factor)

    shown = {scale_of(metric, grid.jobs).title: partial(value_of, metric) for metric in grid.metrics}
    text = "Means with their 95% intervals, where they have any."
    text += f" At most {plots.MOST_ROWS} jobs are drawn in rows." * (len(grid.jobs) > plots.MOST_ROWS)
    return Section("The result", text, plots.draw_results(grid, shown, 4 if len(shown) < 5 else 3))


def _physiology(grid: Grid) -> Section | None:
    if not grid.measures:
        return None

    def change_of(measure: str, job: JobOutcome) -> Interval:
        return job.change_from(grid.reference, measure).scaled(scale_of(measure, ()).factor)

    present = [
        one for one in grid.measures if any(abs(job.people(one).mean()) >= 0.005 for job in grid.finished)
    ]
    scales = {name: scale_of(name, grid.jobs) for name in ("error_rate", *present)}
    headings = {job.name: ", ".join(str(job.values[key]) for key in grid.levels) for job in grid.finished}
    shown = {scale.title.replace("%", "points"): partial(change_of, name) for name, scale in scales.items()}
    rows = [
        {f"Mean by {as_phrase(list(grid.names.values()))}": scale.title}
        | {
            headings[job.name]: format(scale.factor * job.people(name).mean(), scale.spec)
            for job in grid.finished
        }
        for name, scale in scales.items()
    ]
    text = (
        f"Each person's change from {grid.label(grid.reference)}, as a mean with its 95% interval, in the "
        "blocks with scored trials. The signals are measured as a real person's would be. The hidden state "
        "is the model's own, and so is all that a stressor does to it."
    )
    figure = plots.draw_results(grid, shown, 4, changes=True)
    figure.supylabel(plain(f"Change from {grid.label(grid.reference)}"), fontsize=11)
    return Section("Errors and physiology", text, figure, rows if len(grid.finished) <= LONGEST_SIDE else ())


def _grid(grid: Grid) -> Section | None:
    if len(grid.levels) != 2 or max(map(len, grid.levels.values())) > LONGEST_SIDE:
        return None
    metric = grid.metrics[0]
    figure = plots.draw_grid(grid, metric, scale_of(metric, grid.jobs))
    return Section("Both settings", "Darker is higher. The 95% intervals are in brackets.", figure)
