import numpy as np
import pandas as pd
import pytest
import pyxdf
from scipy import stats
from support import SMALL_STUDY, TINY_STUDY, lapselab, results_in

from lapselab import Action, Continuous, Estimate, Policy
from lapselab.core.flow import Response, Stimulus
from lapselab.sim.tasks.task import Task

ARMS = ["ocldm", "none", "random"]


def run(out, *settings):
    lapselab("run", *settings, f"out={out}")
    return results_in(out)


def test_the_tables_have_their_fixed_columns(study):
    trials, actions = pd.read_csv(study / "trials.csv"), pd.read_csv(study / "actions.csv")
    assert list(trials)[:7] == ["operator", "arm", "block", "condition", "onset_s", "rt_s", "error"]
    assert list(actions) == ["operator", "arm", "time_s", "action"]
    assert set(zip(trials.operator, trials.arm, strict=True)) == {(n, arm) for n in range(3) for arm in ARMS}
    assert results_in(study)["format_version"] == 1


def test_the_terminal_shows_the_answer_and_a_row_for_each_arm(study):
    printed = (study / "printed.txt").read_text(encoding="utf-8")
    assert printed.split()[:8] == results_in(study)["answer"].split()[:8]
    assert all(f"\n {arm} " in printed for arm in ARMS)
    assert "a result about the model" in " ".join(printed.split())


def test_the_random_control_gives_as_many_actions_at_other_times(study):
    actions = pd.read_csv(study / "actions.csv")
    policy, random = (actions[actions.arm == arm] for arm in ("ocldm", "random"))
    assert len(policy) and list(policy.operator) == list(random.operator)
    assert not set(policy.time_s) & set(random.time_s)
    assert set(actions.arm) == {"ocldm", "random"}
    assert actions.time_s.min() >= 80


def test_arms_are_the_same_until_their_first_action(study):
    trials, actions = pd.read_csv(study / "trials.csv"), pd.read_csv(study / "actions.csv")
    for (operator, arm), first_s in actions.groupby(["operator", "arm"]).time_s.min().items():
        early = trials[(trials.operator == operator) & (trials.onset_s + trials.rt_s < first_s)]
        own, control = (
            early[early.arm == one].drop(columns="arm").to_numpy().tolist() for one in (arm, "none")
        )
        assert own and own == control


def test_sessions_open_in_pyxdf_and_agree_with_the_tables(study):
    assert len(list((study / "sessions").glob("*.xdf"))) == 9
    actions = pd.read_csv(study / "actions.csv")
    for arm in ("ocldm", "random"):
        loaded, _ = pyxdf.load_xdf(study / "sessions" / f"operator-001_{arm}.xdf")
        streams = {stream["info"]["name"][0]: stream for stream in loaded}
        assert set(streams) == {"eeg", "truth", "estimates", "events", "actions"}
        assert len(streams["eeg"]["time_stamps"]) >= 400 * float(streams["eeg"]["info"]["nominal_srate"][0])
        expected_s = actions[(actions.operator == 1) & (actions.arm == arm)].time_s
        np.testing.assert_allclose(streams["actions"]["time_stamps"], expected_s, atol=1e-4)


def test_workers_and_saving_sessions_change_no_byte_of_the_tables(study, tmp_path):
    run(tmp_path, *SMALL_STUDY, "jobs=2")
    for name in ("trials.csv", "actions.csv"):
        assert (tmp_path / name).read_bytes() == (study / name).read_bytes()


def test_one_operator_is_the_first_of_many_and_gives_no_verdict(study, tmp_path):
    results = run(tmp_path, *SMALL_STUDY, "n_operators=1")
    assert (study / "trials.csv").read_text().startswith((tmp_path / "trials.csv").read_text())
    assert "at least two operators" in results["answer"]
    assert "prevented_vs_none_low" not in results["metrics"]


def test_ocldm_prevents_lapses_by_a_paired_interval(tmp_path):
    smaller = "n_operators=12", "task.duration_s=1500", "controls=[none]", "jobs=1"
    results = run(tmp_path, "task=driving", "estimator=alpha_power", "policy=ocldm", *smaller)
    trials, metrics = pd.read_csv(tmp_path / "trials.csv"), results["metrics"]
    rates = trials[trials.block == "drive"].pivot_table("error", "operator", "arm")
    expected = stats.ttest_rel(rates["none"], rates["ocldm"]).confidence_interval()
    assert (metrics["prevented_vs_none_low"], metrics["prevented_vs_none_high"]) == pytest.approx(expected)
    assert metrics["error_rate"] == pytest.approx(rates["ocldm"].mean())
    assert expected.low > 0
    assert "fewer than with no intervention" in results["answer"]


@pytest.mark.parametrize(("setting", "arm"), [("policy=none", "none"), ("controls=[]", "ocldm")])
def test_a_single_arm_is_compared_with_nothing(tmp_path, setting, arm):
    printed = lapselab("run", *TINY_STUDY, setting, f"out={tmp_path}")
    assert set(pd.read_csv(tmp_path / "trials.csv").arm) == {arm}
    assert "Points fewer" not in printed


def test_a_session_without_scored_trials_claims_no_rate(tmp_path):
    results = run(tmp_path, *TINY_STUDY, "baseline_s=99.999")
    assert "no trials after the baseline" in results["answer"]
    assert "error_rate" not in results["metrics"]


def test_a_dead_sensor_brings_no_tones_and_is_reported(study, tmp_path):
    results = run(tmp_path, *TINY_STUDY, "estimator.threshold_db=-50", "sensors.eeg.faults.dead_from_s=50")
    assert pd.read_csv(tmp_path / "actions.csv").empty
    assert results["metrics"]["estimates_available"] == 0
    assert "no estimate for 100%" in results["basis"] and "no recent eeg" in results["basis"]
    assert results_in(study)["metrics"]["estimates_available"] > 0.9


def test_an_estimator_that_needs_training_is_trained_on_other_operators(tmp_path):
    settings = "estimator=band_power", "n_training_operators=4", "task.duration_s=900", "controls=[]"
    results = run(tmp_path, *TINY_STUDY, *settings, "n_operators=1")
    assert "trained on 4 other" in results["basis"]
    assert results["metrics"]["estimates_available"] > 0.9


class Errand(Task):
    """Ends with its fortieth response, so a quicker operator has a shorter session."""

    def script(self, stage):
        yield from stage.wait(stage.baseline_s)
        for index in range(40):
            yield from stage.trial(Stimulus(index, "steer", "left"))


class Startled(Continuous):
    """Takes 2 s over a response, but very little after a tone at an odd time."""

    def create(self, seeds, stressors=()):
        person, rt_s = super().create(seeds, stressors), [2.0]
        person.absent_for_s = lambda now_s: 0
        person.respond = lambda stimulus, now_s: Response(stimulus.answer, min(rt_s))
        person.notice = lambda item, now_s: rt_s.append(0.2 if isinstance(item, Action) and now_s % 1 else 2)
        return person


class EveryTenSeconds(Policy):
    def react(self, item):
        return [Action(item.time_s, "tone")] if isinstance(item, Estimate) and item.time_s % 10 == 0 else []


def test_the_random_control_fits_all_its_actions_into_a_session_that_ends_sooner(tmp_path):
    own = {"task": Errand, "operator": Startled, "policy": EveryTenSeconds}
    settings = [f"{group}._target_={__name__}:{cls.__name__}" for group, cls in own.items()]
    (tmp_path / "policy").mkdir()
    (tmp_path / "policy" / "own.yaml").write_text("_target_: null\n")
    settings += [
        "--config-dir",
        tmp_path,
        "policy=own",
        "~task.lapse_ratio",
        "~task.automation_reliability",
        "task.duration_s=null",
    ]
    run(tmp_path, *TINY_STUDY, *settings)
    last_s = pd.read_csv(tmp_path / "trials.csv").groupby("arm").onset_s.max()
    assert last_s["random"] < last_s["own"] - 20
    assert pd.read_csv(tmp_path / "actions.csv").arm.value_counts().to_dict() == {"own": 16, "random": 16}
