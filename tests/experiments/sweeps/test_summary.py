"""A sweep's summary, from jobs whose people's scores are known."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lapselab.experiments.config import Config
from lapselab.experiments.stats import t_interval
from lapselab.experiments.sweeps.grid import Grid
from lapselab.experiments.sweeps.jobs import JobOutcome, short_names
from lapselab.experiments.sweeps.summary import summarise

PEOPLE = np.random.default_rng(0).uniform(0.05, 0.3, 12)


def job(number, values, rates, **more):
    results = {
        "command": "run",
        "answer": f"Answer {number}.",
        "basis": f"Simulated people, {number + 5} minutes each. Only job {number} says this.",
        "metrics": t_interval(rates).metrics("error_rate"),
        "entry": {"scores": {"error_rate": dict(zip(map(str, range(99)), rates, strict=False))}},
    }
    return JobOutcome(str(number), values, results | more)


def jobs_over(levels, effect=lambda **_: 0.0):
    combinations = [dict(zip(levels, own, strict=True)) for own in itertools.product(*levels.values())]
    rng = np.random.default_rng(1)
    return [
        job(at, own, PEOPLE + effect(**own) + rng.normal(0, 0.004, 12)) for at, own in enumerate(combinations)
    ]


def summary_of(jobs):
    return summarise(jobs, Config({}, {}))


def figure_of(summary, title):
    return next(one.figure for one in summary.report.sections if one.title == title)


def test_a_number_gets_a_line_in_its_own_order_and_changes_are_paired():
    jobs = jobs_over({"level": [1, 0, 0.5], "policy": ["none", "ocldm"]}, lambda level, policy: 0.02 * level)
    summary = summary_of(jobs)
    paired = stats.ttest_rel(*(jobs[at].people("error_rate") for at in (0, 2))).confidence_interval()
    assert f"95% interval {100 * paired.low:+.1f} to {100 * paired.high:+.1f}" in summary.report.answer
    assert summary.report.answer.startswith("As level went from 0 to 1, errors went from")
    axes = figure_of(summary, "The result").axes[0]
    line = next(one for one in axes.lines if one.get_linestyle() == "-")
    assert line.get_xdata() == pytest.approx([0, 0.5, 1], abs=0.02)
    assert line.get_ydata() == pytest.approx([100 * jobs[at].metrics["error_rate"] for at in (2, 4, 0)])
    cells = [one.get_text() for one in figure_of(summary, "Both settings").axes[0].texts]
    assert len(cells) == 6 and cells[-1].startswith(f"{100 * jobs[1].metrics['error_rate']:.1f}\n(")
    assert list(summary.tables["summary"].columns[:3]) == ["level", "policy", "error_rate"]


@pytest.mark.parametrize(
    "levels", [{"policy": ["a", "$b$", "c"]}, {"seed": [0, 1, 2]}, {"window_s": [2, 4, "null"]}]
)
def test_names_and_seeds_get_a_forest_plot(levels):
    summary, ((key, values),) = summary_of(jobs_over(levels)), levels.items()
    figure = figure_of(summary, "The result")
    figure.draw_without_rendering()
    labels = [one.get_text().replace("\\", "") for one in figure.axes[0].get_yticklabels()]
    assert labels == [f"{key}={one}" for one in values] and "ranged from" in summary.report.answer


def test_a_failed_job_keeps_its_row_and_is_named_first(tmp_path):
    jobs = jobs_over({"level": [0, 1, 2], "policy": ["=1+1", "b"]})
    jobs[0] = JobOutcome("0", jobs[0].values, None, "<b>No memory</b>")
    (summary := summary_of(jobs)).save(tmp_path)
    table, page = pd.read_csv(tmp_path / "summary.csv"), (tmp_path / "report.html").read_text("utf-8")
    assert summary.report.answer.startswith("1 of 6 jobs failed") and "<b>No" not in page
    assert table.error_rate.isna().tolist() == [True] + [False] * 5 and table.policy[0] == "'=1+1"
    assert table.failure[0] == "<b>No memory</b>" and summary.report.summary[0]["Errors, %"] == "failed"
    assert (tmp_path / "plots" / "the_result.svg").read_text("utf-8").count("Errors, %") == 1


def test_what_only_some_jobs_say_is_kept_and_an_unfair_score_is_said_first():
    jobs = jobs_over({"level": [0, 1]})
    jobs[1].results["entry"]["warning"] = "Not a fair score. "
    report = summary_of(jobs).report
    assert report.answer.startswith("Not a fair score.") and report.basis.startswith(
        "Simulated people. With level=0: Only job 0 says this. Each"
    )
    assert report.sections[-1].table[1]["Its own answer"] == "Answer 1. Only job 1 says this."


def test_other_people_are_not_paired_and_three_settings_are_drawn():
    unequal = [job(0, {"n_operators": 6}, PEOPLE[:6]), job(1, {"n_operators": 12}, PEOPLE)]
    assert "interval" not in summary_of(unequal).report.answer
    many = summary_of(jobs_over({"level": [0, 1], "policy": list("abc"), "seed": [0, 1, 2]}))
    assert len(figure_of(many, "The result").axes[0].get_yticks()) == len(many.report.summary) == 18


def test_physiology_is_called_changed_no_more_often_than_chance_allows():
    def answer(rng, rise):
        def measured(level):
            names = "skin_level_us", "pupil_mm", "alpha_power_db", "beta_power_db", "stress"
            own = {name: rng.normal(5 + rise * level * (name == "pupil_mm"), 1, 12) for name in names}
            return {name: dict(zip(map(str, range(12)), one, strict=True)) for name, one in own.items()}

        jobs = [job(level, {"level": level}, PEOPLE, physiology=measured(level)) for level in (0, 1)]
        return jobs if rise else Grid(jobs).clear_changes(*jobs)

    rng = np.random.default_rng(0)
    assert "Pupil size clearly rose." in summary_of(answer(rng, 4)).report.answer
    assert np.mean([bool(answer(rng, 0)) for _ in range(100)]) < 0.13


def test_short_names_stay_apart():
    keys = ["task.duration_s", "policy.duration_s", "stressors.noise.level", "seed"]
    assert list(short_names(keys).values()) == [*keys[:2], "noise.level", "seed"]
