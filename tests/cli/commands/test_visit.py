"""A live experiment from its design to its result, on a clock that does not wait."""

import json
import shutil

import pandas as pd
import pytest
import simpy
from support import attempt, lapselab, refusal, results_in

import lapselab as ll
from lapselab.core.flow import Stream
from lapselab.experiments.config import Config
from lapselab.live.session import LiveSession
from lapselab.live.wall_clock import WallClockEnvironment

pytestmark = pytest.mark.slow
DESIGN = """\
settings: [task=typing, task.duration_s=100, baseline_s=10, sensors/eeg=dry_occipital]
arms:
  adaptive: [policy=ocldm, estimator.threshold_db=0]
  sham: [policy=timer, policy.every_s=2, randomise=0.5]
"""


@pytest.fixture
def visit(tmp_path, monkeypatch, undrawn):
    monkeypatch.setattr(WallClockEnvironment, "step", simpy.Environment.step)
    monkeypatch.setattr("lapselab.live.session.POLL_S", 0.25)
    monkeypatch.setattr(LiveSession, "check", lambda self, autostart: True)
    (tmp_path / "design.yaml").write_text(DESIGN)
    shared = (
        "live",
        f"design={tmp_path / 'design.yaml'}",
        f"out={tmp_path / 'lab'}",
        "simulated_answers=true",
    )
    return lambda code, *more: attempt(*shared, f"participant={code}", *more)


def parts_of(tmp_path, code):
    return sorted(one.name for one in (tmp_path / "lab" / "participants" / code).iterdir() if one.is_dir())


def test_visits_are_counterbalanced_resumed_never_repeated_and_analysed(visit, tmp_path, monkeypatch):
    assert visit("P01").code == 0
    run, begun = LiveSession.run, []

    def stopped_in_the_second(self, *arguments):
        begun.append(self)
        if len(begun) % 2 == 0:
            self.stop("the experimenter stopped it")
        return run(self, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(LiveSession, "run", stopped_in_the_second)
        assert all("does not count" in visit(code).stderr for code in ("P02", "=P03"))
    kept = {path: path.read_bytes() for path in (tmp_path / "lab").rglob("*.xdf")}
    assert "finished 1 of 2 parts" in visit("p2").stdout
    assert "nothing is done twice" in visit("P01").stderr
    assert "had task.duration_s=100" in visit("P04", "task.duration_s=90").stderr
    assert all(path.read_bytes() == content for path, content in kept.items())
    first, second = (name[2:] for name in parts_of(tmp_path, "P01"))
    assert parts_of(tmp_path, "P02") == [f"1_{second}", f"2_{first}", f"3_{first}"]

    printed = lapselab("analyse", f"data.path={tmp_path / 'lab'}", f"out={tmp_path / 'lab'}")
    assert "Not a result about real people" in " ".join(printed.split())
    results, people = results_in(tmp_path / "lab"), pd.read_csv(tmp_path / "lab" / "people.csv")
    assert results["metrics"] == ll.analyse(tmp_path / "lab").metrics
    assert (results["metrics"]["n_operators"], list(results["incomplete"])) == (2, ["=P03"])
    assert people.groupby("operator").order.sum().to_dict() == {"'=P03": 1, "P01": 3, "P02": 3}
    trials = pd.read_csv(tmp_path / "lab" / "trials.csv").query('scored == 1 and operator != "\'=P03"')
    rates = trials.groupby(["arm", "operator"]).error.mean()
    assert results["metrics"]["prevented_vs_sham"] == pytest.approx((rates.sham - rates.adaptive).mean())
    assert results["metrics"]["sham.n_delivered"] > 20
    own = trials[trials.operator == "P01"].groupby("arm").rt_s.first()
    assert own.nunique() == 2

    assert visit("=P03").code == 0
    shutil.copytree(tmp_path / "lab" / "participants" / "P01", tmp_path / "lab" / "participants" / "P01 copy")
    assert "are both P01's" in refusal(
        "analyse", f"data.path={tmp_path / 'lab'}", f"out={tmp_path / 'again'}"
    )


class Wristband:
    """A real device, as far as a visit can tell."""

    kind, source, notes, stream = "eda", "band", (), Stream("eda", ("GSR",), 4.0)

    def __init__(self):
        self.calls = []

    def connect(self):
        self.calls.append("connect")
        return self

    def poll(self):
        return ()

    def close(self):
        self.calls.append("close")


def test_a_calibration_trains_the_estimator_once_and_devices_are_connected_once(visit, tmp_path, monkeypatch):
    text = DESIGN.replace("ocldm, estimator.threshold_db=0", "threshold, estimator=band_power")
    (tmp_path / "design.yaml").write_text(text + "calibration: [task=arithmetic]\n")
    band, devices = Wristband(), Config.devices
    monkeypatch.setattr("lapselab.experiments.config.Config.devices", lambda *given: [*devices(*given), band])
    outcome = visit("P01")
    assert outcome.code == 0, outcome.stderr
    assert band.calls == ["connect", "close"]
    assert not {"adaptive", "sham", "timer", "threshold"} & set(outcome.stdout.replace("_", " ").split())
    folder = tmp_path / "lab" / "participants" / "P01"
    assert ll.load_model(folder / "1_calibration" / "models" / "adaptive").training_record["n_people"] == 1
    (adaptive,) = folder.glob("*_adaptive")
    assert results_in(adaptive)["metrics"]["estimates_available"] > 0.9
    # As after a kill while the result was written.
    (adaptive / "results.json").write_text('{"format_version": 1, "sess')
    assert visit("P01").code == 0
    assert results_in(folder / "4_adaptive")["metrics"]["estimates_available"] > 0.9
    assert json.loads((folder / "visit.json").read_text())["format_version"] == 1


def test_a_visit_that_is_called_off_takes_no_order_and_fixes_no_protocol(visit, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(LiveSession, "check", lambda self, autostart: False)
        assert "called off" in visit("P0Z").stderr
    assert visit("P01", "task.duration_s=20").code == 0
    assert [one.name for one in (tmp_path / "lab" / "participants").iterdir()] == ["P01"]
    assert json.loads((tmp_path / "lab" / "participants" / "P01" / "visit.json").read_text())["number"] == 0


def test_a_policy_that_had_no_estimates_is_named(visit, tmp_path, monkeypatch):
    monkeypatch.setattr("lapselab.live.feeds.Feed.read", lambda self, until_s: [])
    assert visit("P01", "task.duration_s=20").code == 0
    assert "In adaptive, the policy had only 0% of its estimates." in str(
        ll.analyse(tmp_path / "lab").report.sections[-1].table
    )


def test_a_visit_needs_a_code_and_a_folder(tmp_path):
    (tmp_path / "design.yaml").write_text(DESIGN)
    design = f"design={tmp_path / 'design.yaml'}"
    assert "participant=CODE" in refusal("live", design, f"out={tmp_path / 'lab'}")
    assert "out=DIR" in refusal("live", design, "participant=P01")
    assert "holds no experiment" in refusal("analyse", f"data.path={tmp_path}", f"out={tmp_path / 'out'}")
    assert not (tmp_path / "lab").exists()


def test_a_population_is_fitted_to_an_experiment_as_it_was_recorded(visit, tmp_path):
    shared = ["task=pvt", "task.duration_s=240", "baseline_s=10", "sensors/eeg=none"]
    (tmp_path / "design.yaml").write_text(
        f"settings: [{', '.join(shared)}]\narms:\n  tones: [policy=timer]\n  unaided: [policy=none]\n"
    )
    for number in range(6):
        assert visit(f"P{number}", "+operator.skills.pvt.motor_s=0.33").code == 0
    result = ll.fit(ll.Recordings(tmp_path / "lab"), ll.load_scenario(*shared), n_operators=50, jobs=1)
    assert result.metrics["n_people"] == 6 and "sessions under timer are left out" in result.report.basis
    assert result.population.values["operator.skills.pvt.motor_s"] == pytest.approx(0.33, rel=0.2)
