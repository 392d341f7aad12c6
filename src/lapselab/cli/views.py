"""Saved views of MLflow's table of runs, which by itself shows no score."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from lapselab.core.errors import unknown_name
from lapselab.experiments.ranking import LOWER_IS_BETTER, shown_metrics

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

RUNS = "#/experiments/{}/runs?workflowType=machine_learning"  # Not the menu for language models.
FINISHED = "attributes.status = 'FINISHED'"
NAME_WIDTH_PX, LETTER_PX = 270, 6


def saved_pages(client: MlflowClient, experiment_name: str | None) -> dict[str, str]:
    """The addresses by their titles, after saving the views that they show. The first is the one to open."""
    ids = {one.name: one.experiment_id for one in client.search_experiments()}
    if experiment_name and experiment_name not in ids:
        raise unknown_name("experiment", experiment_name, ids)
    searched = [ids[experiment_name]] if experiment_name else list(ids.values())
    # A score is worth more here than a later run that has none.
    newest = [
        run
        for kind in ("tags.group LIKE '%'", "tags.format_version LIKE '%'")
        for run in client.search_runs(searched, f"{kind} and {FINISHED}", max_results=1)
    ]
    if not newest:
        return {"All runs": RUNS.format(searched[0]) if searched else ""}
    run, experiment_id = newest[0], newest[0].info.experiment_id
    title, chosen = _alike(client, run)
    metrics = shown_metrics(run.data.tags["command"], run.data.metrics)
    views = {
        title: {
            "searchFilter": chosen,
            "orderByKey": f"metrics.`{metrics[0]}`" if metrics else "attributes.start_time",
            "orderByAsc": bool(metrics) and metrics[0] in LOWER_IS_BETTER,
        },
        "All runs": {},
    }
    interval = [
        name for end in ("_low", "_high") if metrics and (name := metrics[0] + end) in run.data.metrics
    ]
    columns = [f"metrics.`{name}`" for name in (*metrics[:1], *interval, *metrics[1:])]
    widths_px = {"attributes.`Run Name`": NAME_WIDTH_PX} | {one: LETTER_PX * len(one) for one in columns}
    layout = {
        "selectedColumns": [*columns, "attributes.`Dataset`"],
        "columnOrder": list(widths_px),
        "columnWidths": widths_px,
    }
    pages = {}
    for key, (title, view) in zip(("lapselab-scores", "lapselab-all"), views.items(), strict=True):
        client.set_experiment_tag(experiment_id, f"mlflow.sharedViewState.{key}", json.dumps(view | layout))
        pages[title] = f"{RUNS.format(experiment_id)}&viewStateShareKey={key}"
    return pages


def _alike(client: MlflowClient, run: Run) -> tuple[str, str]:
    """A title and a filter for the runs whose scores may be sorted with this one's."""
    tags = run.data.tags
    if "group" not in tags:
        return f"The runs of {tags['command']}", f"tags.command = '{tags['command']}'"
    if "sweep" in tags:
        of_sweep = f"tags.sweep = '{tags['sweep']}'"
        if client.search_runs([run.info.experiment_id], f"{of_sweep} and tags.group != '{tags['group']}'"):
            return "The newest sweep", of_sweep
    return "The newest scores, with all on the same data", f"tags.group = '{tags['group']}'"
