"""The table and the report that a tuning ends with."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lapselab.experiments.config import Config
from lapselab.experiments.ranking import shown_metrics
from lapselab.experiments.reporting.page import Report, Section
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.sweeps.jobs import JobOutcome, summary_table
from lapselab.experiments.sweeps.plots import draw_trials
from lapselab.experiments.sweeps.scales import scale_of
from lapselab.experiments.sweeps.summary import caveats, each_job


class Objective(NamedTuple):
    metric: str
    minimise: bool


def summarise_tuning(
    trials: Sequence[JobOutcome],
    best: int,
    winner: JobOutcome,
    untuned: JobOutcome,
    objective: Objective,
    config: Config,
) -> Result:
    """`winner` is trial number `best` on fresh people, where `untuned` has the usual settings."""
    assert winner.results
    jobs, metric = [*trials, winner, untuned], objective.metric
    scale, usual = scale_of(metric, jobs), shown_metrics(winner.results["command"], winner.metrics)
    labels = [" ".join(f"{key}={value}" for key, value in one.values.items()) for one in jobs]
    figure = scale.text(winner.interval(metric)) or "not defined"
    answer = (
        f"Of {len(trials)} trials, the winner is {labels[best]}. On fresh people, its {scale.noun} came to "
        f"{figure}{scale.unit}."
    )
    paired = metric if len(winner.people(metric)) else usual[0]
    change, of_change = winner.change_from(untuned, paired), scale_of(paired, jobs)
    if not math.isnan(change.low):
        unclear = ", which is no clear difference" * (change.low <= 0 <= change.high)
        answer += (
            f" Against the untuned settings, that changes {of_change.noun} by "
            f"{of_change.text(change, '+')}{of_change.step}{unclear}."
        )
    if "actions_per_h" in winner.metrics and untuned.results:
        rates = (f"{one.metrics['actions_per_h']:.0f}" for one in (winner, untuned))
        answer += " It acts {} times an hour, against their {}.".format(*rates)
    if winner.metrics.get("prevented_vs_best_control") == winner.metrics.get(metric):
        usual = [one for one in usual if one != "prevented_vs_best_control"]
    shown = {name: scale_of(name, jobs) for name in dict.fromkeys([metric, *usual])}
    compared = {
        "The winner, on fresh people": winner,
        "Untuned, on the same people": untuned,
        "The winner, where it was chosen": trials[best],
    }
    report = Report(
        title=f"lapselab {winner.results['command']}: a tuning of {', '.join(winner.values)}",
        answer=caveats(jobs) + answer,
        basis=(
            f"Optuna's TPE sampler sought the {'lowest' if objective.minimise else 'highest'} {metric}. "
            "Report the figure on fresh people, who took no part in that choice; a trial's own score "
            f"flatters it. Tuning again after seeing that figure uses them up. "
            f"{winner.results['basis']}"
        ),
        summary=[
            {"Settings": title} | {own.title: own.text(job.interval(name)) for name, own in shown.items()}
            for title, job in compared.items()
        ],
        sections=[
            Section(
                "The trials", "All met the same people.", draw_trials(trials, trials[best], metric, scale)
            ),
            each_job(jobs, labels),
        ],
    )
    return Result(
        command="sweep",
        config=config,
        report=report,
        metrics={**winner.metrics, **change.metrics(f"{paired}_change_from_untuned")},
        details={"winner": dict(winner.values), "best_trial": best},
        tables={"summary": summary_table(jobs).assign(people=["tuning"] * len(trials) + ["fresh"] * 2)},
    )
