"""The checks around errors, under time pressure and on drowsy EEG."""

import numpy as np
import pandas as pd
import pytest
from support import lapselab

import lapselab as ll
from lapselab.experiments.realism import measures, published
from lapselab.experiments.realism.datasets import KINDS, Rig
from lapselab.experiments.realism.drowsy_eeg import Drive, alert_and_drowsy, held_out_aucs
from lapselab.experiments.realism.people import simulated_digest
from lapselab.experiments.realism.published import DROWSY_AUC, PUBLISHED

SEED = 0
HEADER = "person,trial,rt_ms,response,ern_uv,pe_uv\n"


def means(measure, n_people):
    settings = "sensors/eeg=erp_cap", "sensors/eda=shimmer", "sensors/pupil=tobii"
    devices = {one.kind: one for one in ll.load_scenario("task=stroop", *settings).devices}
    rig = Rig(ll.Continuous(), devices | {"flanker": devices["eeg"]})
    return pd.DataFrame([measure(rig, ll.Seeds(SEED, person)) for person in range(n_people)]).mean()


@pytest.mark.slow
def test_potentials_tell_an_error_afterwards_and_only_the_reaction_time_beforehand():
    """With 20 people, 0.8 of a real SD is over three standard errors."""
    found = means(lambda rig, seeds: simulated_digest("flanker", rig, seeds).measures, 20)
    assert found.to_dict() == {
        name: pytest.approx(PUBLISHED[name].mean, abs=0.8 * PUBLISHED[name].sd) for name in found.index
    }
    assert found["AUC of the last trial's potentials"] < 0.55 < found["AUC of the last RT"]


@pytest.mark.slow
def test_the_skin_tells_an_error_faintly_and_little_foretells_a_slow_response():
    found = means(published.around_errors, 20)
    assert 0.53 < found["AUC of the skin after an error"] < 0.67
    assert 0.45 < found["AUC of alpha before a slow response"] < 0.56
    # The few who grow drowsy are slow and have small pupils, so this one varies more between samples.
    assert 0.45 < found["AUC of the pupil before a slow response"] < 0.6


def test_time_pressure_takes_a_quarter_off_the_time_and_more_than_doubles_the_errors():
    found = means(published.under_time_pressure, 30)
    assert found["RT, hurried over unhurried"] == pytest.approx(0.77, abs=0.04)
    assert 2 < found["errors, hurried"] / found["errors, unhurried"] < 4


def test_the_figures_that_stand_in_for_the_flanker_table_are_that_tables(real_data):
    table = pd.DataFrame([measures.flanker(*one) for one in KINDS["flanker"].read(real_data / "flanker")])
    for name, values in table.items():
        assert PUBLISHED[name][:2] == pytest.approx((values.mean(), values.std()), rel=0.025)


@pytest.mark.slow
def test_without_the_flanker_table_its_figures_are_published_ones(tmp_path):
    (folder := tmp_path / "stroop").mkdir()
    rng, kinds = np.random.default_rng(0), ["congruent", "incongruent"] * 20
    columns = {"ID": np.arange(40) // 20, "congruency": kinds, "RT": rng.uniform(500, 900, 40)}
    pd.DataFrame(columns | {"accuracy": np.sign(np.arange(40) % 7)}).to_csv(
        folder / "trials.csv", index=False
    )
    lapselab("realism", f"data.path={tmp_path}", "n_operators=2", "jobs=1", f"out={tmp_path / 'out'}")
    table = pd.read_csv(tmp_path / "out" / "statistics.csv").set_index(["set", "statistic"]).loc["published"]
    assert set(table.index) == set(PUBLISHED)
    assert table.simulated_mean.drop(DROWSY_AUC).notna().all()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,2,400,late,1,1", "line 3: response"),
        ("1,2,0.4,correct,1,1", "milliseconds"),
        ("1,2,,correct,1,1", "missing"),
    ],
)
def test_a_bad_cell_of_the_flanker_table_is_named(row, cause, tmp_path):
    (tmp_path / "trials.csv").write_text(f"{HEADER}1,1,,miss,,\n{row}\n")
    with pytest.raises(ll.LapselabError, match=cause):
        KINDS["flanker"].read(tmp_path)


def test_a_person_without_errors_has_no_figures_for_them():
    found = measures.flanker(np.zeros(9), np.full(9, 0.4), np.full(9, np.nan), np.zeros(9))
    assert np.isnan([value for name, value in found.items() if "SD" not in name]).all()


def test_a_trial_is_drowsy_only_if_the_last_90_s_were_slow_too():
    alert, drowsy = alert_and_drowsy(10.0 * np.arange(50), np.repeat([1.0, 4.0, 1.0], [20, 10, 20]))
    assert np.flatnonzero(drowsy).tolist() == [*range(25, 30)]
    assert np.flatnonzero(alert).tolist() == [*range(20), *range(38, 50)]


def test_drivers_are_held_out():
    """Each shows drowsiness clearly, but in a feature of their own, until all show it in the first."""
    rng, drowsy = np.random.default_rng(SEED), np.arange(200) % 2 > 0
    drives = [Drive(rng.normal(size=(200, 13)) + 9 * np.outer(drowsy, own), drowsy) for own in np.eye(13)[1:]]
    assert np.mean(held_out_aucs(drives)) < 0.8
    for drive in drives:
        drive.powers_db[:, 0] += 9 * drowsy
    assert min(held_out_aucs(drives)) > 0.95
    assert np.isnan(held_out_aucs([drives[0], None])).all()
