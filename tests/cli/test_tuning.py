import pandas as pd
import pytest
from support import lapselab, refusal, results_in, summary_in, tracked_runs, write_eegmat

from lapselab.cli.commands import run
from lapselab.experiments.reporting.page import Report
from lapselab.experiments.reporting.result import Result

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("undrawn")]


@pytest.fixture
def seeds(monkeypatch):
    """Studies whose error rate is least at a repeat_s of 20, and 0.1 higher in other people than seed 0's."""
    started = []

    def execute(self, folder):
        config = self._study.config
        started.append(seed := config.settings["seed"])
        rate = abs(config.settings["policy"]["repeat_s"] - 20) / 100 + 0.1 * bool(seed)
        report = Report("title", "answer", "basis", [], [])
        return Result(command="run", config=config, report=report, metrics={"error_rate": rate})

    monkeypatch.setattr(run.RunJob, "execute", execute)
    return started


def test_the_winner_is_reported_on_fresh_people_and_a_tuning_resumes(seeds, tmp_path):
    words = "run", "policy.repeat_s=interval(2,60)", "policy.release_db=range(1,4)", f"out={tmp_path}"
    lapselab(*words, "tuning.n_trials=12")
    table, results = pd.read_csv(tmp_path / "summary.csv"), summary_in(tmp_path)
    best = table[table.people == "tuning"].sort_values("error_rate", kind="stable").iloc[0]
    assert results["winner"]["policy.repeat_s"] == best["policy.repeat_s"] == pytest.approx(20, abs=6)
    assert results["metrics"]["error_rate"] == pytest.approx(best.error_rate + 0.1)
    assert seeds == [0] * 12 + [1_000_000] * 2
    assert results_in(tmp_path / "untuned")["settings"]["policy"]["repeat_s"] == 4
    (tmp_path / "5" / "results.json").unlink()
    lapselab("run", "--config-name", tmp_path, f"out={tmp_path}")
    assert len(seeds) == 15 and summary_in(tmp_path)["metrics"] == results["metrics"]


def test_a_metric_that_does_not_exist_stops_it_after_one_trial(seeds, tmp_path):
    tuning = "tuning.n_trials=9", "tuning.metric=eror_rate", "tuning.direction=minimize"
    assert "Did you mean error_rate?" in refusal("run", "policy.repeat_s=1,2", *tuning, f"out={tmp_path}")
    assert len(seeds) == 1


def test_recorded_people_are_divided_and_the_trials_never_meet_the_fresh_ones(tmp_path):
    data = f"data.path={write_eegmat(tmp_path / 'data', people=6)}", "estimator.channels=[O1]", "jobs=1"
    lapselab(
        "evaluate", *data, "estimator.window_s=int(interval(2,5))", "tuning.n_trials=2", f"out={tmp_path}"
    )
    people = {
        job: set(pd.read_csv(tmp_path / job / "people.csv").person) for job in ("0", "1", "winner", "untuned")
    }
    assert people["0"] == people["1"] and people["winner"] == people["untuned"]
    assert ["group" in run.data.tags for run in tracked_runs(tmp_path)] == [False, False, True, True]
    assert len(people["winner"] - people["0"]) == 2 == summary_in(tmp_path)["metrics"]["n_people"]
