"""`target=error` on a laboratory's files: what is found, what must not be, and what is refused."""

import json

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from support import lapselab, refusal, results_in, write_edf

import lapselab as ll
from lapselab.core.flow import Block, Stream
from lapselab.experiments.data.base import Request
from lapselab.experiments.presets import CONF
from lapselab.recordings.datasets.labels import spans_of_events

RATE_HZ, GAP_S, N_PEOPLE = 128, 6, 4
QUICK = {"baseline_s": 10, "jobs": 1}
BEFORE, AFTER = (-3.0, 0.0), (0.0, 1.0)


def person(seed, effect_s, n_trials=60):
    """Trials, a third of them errors, and EEG in µV with a burst of alpha at `effect_s` around each error."""
    rng = np.random.default_rng(seed)
    trials = pd.DataFrame({"onset": (14 + GAP_S * np.arange(n_trials) + rng.random(n_trials)).round(3)})
    trials["rt"] = rng.uniform(0.3, 0.7, n_trials).round(3)
    trials["correct"] = rng.permutation(np.arange(n_trials) % 3 > 0).astype(int)
    times_s = np.arange((20 + GAP_S * n_trials) * RATE_HZ) / RATE_HZ
    samples = 5 * rng.standard_normal((2, len(times_s)))
    for onset_s in trials.onset[trials.correct == 0]:
        burst = (times_s >= onset_s + effect_s[0]) & (times_s < onset_s + effect_s[1])
        samples[:, burst] += 40 * np.sin(2 * np.pi * 10 * times_s[burst])
    return trials, samples


def save_edf(path, samples, started="01.01.8500.00.00"):
    content = write_edf(path, Block(Stream("eeg", ("O1", "O2"), RATE_HZ), 0.0, samples)).read_bytes()
    path.write_bytes(content[:168] + started.encode() + content[184:])


def raw_of(trials, samples):
    raw = mne.io.RawArray(samples * 1e-6, mne.create_info(["O1", "O2"], RATE_HZ, "eeg"), verbose="error")
    names = ["11"] * len(trials) + ["201" if one else "202" for one in trials.correct]
    return raw.set_annotations(mne.Annotations([*trials.onset, *(trials.onset + trials.rt)], 0, names))


def lay_out(folder, effect_s, form="one clock", n_trials=60):
    """A study table of a recording and a log for each person."""
    lines = ["file,person,offset"]
    for number in range(N_PEOPLE):
        trials, samples = person(number, effect_s, n_trials)
        name, offset = f"p{number}.edf", ""
        if form == "dates":  # EDF drops the 0.9 s, so by its header every sample is that much too early.
            save_edf(folder / name, samples, "05.03.2410.00.00")
            trials["onset"] += pd.Timestamp("2024-03-05 10:00:00.9", tz="UTC").timestamp()
        elif form in ("markers", "order"):
            raw_of(trials, samples).save(
                folder / (name := f"p{number}_raw.fif"), overwrite=True, verbose="error"
            )
            trials["onset"] = 1234.5 + 1.002 * trials.onset
            trials = trials.drop(columns=["onset"] * (form == "order"))
        else:
            save_edf(folder / name, samples)
            if form == "offset":
                trials["onset"], offset = trials.onset + 2.5, -2.5
        trials.to_csv(folder / f"p{number}.csv", index=False)
        lines += [f"{name},p{number},", f"p{number}.csv,p{number},{offset}"]
    (folder / "study.csv").write_text("\n".join(lines) + "\n")
    return folder / "study.csv"


def opened(path, kinds=("eeg",), target="error", **settings):
    data = ll.Recordings(path, **settings).open(Request(kinds, target, 10))
    return data.summary, data.sessions()


@pytest.mark.parametrize("form", ["one clock", "offset", "dates", "markers"])
@pytest.mark.slow
def test_an_effect_before_the_stimulus_is_found_and_one_just_after_it_is_not(tmp_path, form):
    found = ll.evaluate(ll.BandPower(), ll.Recordings(lay_out(tmp_path, BEFORE, form)), **QUICK)
    assert found.metrics["auc"] > 0.99
    assert found.metrics["added_auc_low"] > 0.1
    assert (found.tags["timing"], len(found.windows)) == ("prediction", N_PEOPLE * 60)
    data = ll.Recordings(lay_out(tmp_path, AFTER, form))
    for estimator in (ll.BandPower(), ll.BandPower(locked_to="stimulus")):
        # The SD of this mean is 0.04 by chance, and any trace of the burst would give nearly 1.
        assert ll.evaluate(estimator, data, **QUICK).metrics["auc"] == pytest.approx(0.5, abs=0.15)


def test_a_trial_before_the_first_estimate_gets_no_later_one(tmp_path):
    rows = [f"a,{0.6 + 2 * number},0.3,{int(number % 3 > 0)}" for number in range(20)]
    (tmp_path / "log.csv").write_text("\n".join(["person,onset,rt,correct", *rows]))
    (session,) = ll.Recordings(tmp_path / "log.csv").open(Request((), "error", 0.1)).sessions()
    cases = session.play(ll.Behaviour()).cases
    assert len(cases) == 20
    assert all(case.estimate.time_s <= case.time_s for case in cases)


def test_an_effect_after_the_stimulus_is_a_detection(tmp_path):
    data = ll.Recordings(lay_out(tmp_path, AFTER))
    scores = ll.evaluate(ll.BandPower(locked_to="response", delay_s=0.5), data, **QUICK)
    assert scores.metrics["auc"] > 0.99
    assert scores.metrics["behaviour_auc"] < 0.65
    assert "detects errors 0.5 s after the response" in scores.report.answer


def test_the_control_is_behaviour_as_it_scores_by_itself_and_noise_adds_nothing(tmp_path):
    study = lay_out(tmp_path, (0, 0))
    for number in range(N_PEOPLE):  # A quick response comes before each error.
        trials = pd.read_csv(tmp_path / f"p{number}.csv")
        trials["rt"] -= 0.2 * (trials.correct.shift(-1) == 0)
        trials.to_csv(tmp_path / f"p{number}.csv", index=False)
    alone, both = (
        ll.evaluate(one, ll.Recordings(study), **QUICK)
        for one in (ll.Behaviour(locked_to="stimulus"), ll.BandPower())
    )
    assert "added_auc" not in alone.metrics
    assert both.metrics["behaviour_auc"] == alone.metrics["auc"] > 0.75
    pd.testing.assert_series_equal(both.windows.behaviour_risk, alone.windows.risk, check_names=False)
    assert abs(both.metrics["added_auc"]) < 0.05
    assert both.metrics["added_auc"] == pytest.approx((both.people.combined_auc - alone.people.auc).mean())


def test_a_signal_that_only_echoes_the_last_miss_adds_nothing(tmp_path):
    lines = ["file,person"]
    for number in range(N_PEOPLE):
        rng = np.random.default_rng(number)
        missed = np.cumsum(rng.random(200) < 0.25) % 2 == 1
        trials = pd.DataFrame(
            {"onset": 12 + 2.37 * np.arange(200), "rt": rng.uniform(0.3, 0.6, 200) * ~missed}
        )
        trials.loc[np.flatnonzero(~missed)[5], "rt"] = 2.2
        times_s = np.arange(490 * RATE_HZ) / RATE_HZ
        echo = missed[(trials.onset + 0.6).searchsorted(times_s) - 1] * np.sin(2 * np.pi * 10 * times_s)
        save_edf(tmp_path / f"{number}.edf", 5 * rng.standard_normal((2, len(times_s))) + 20 * echo)
        trials.assign(error=missed).to_csv(tmp_path / f"{number}.csv", index=False)
        lines += [f"{number}.edf,{number}", f"{number}.csv,{number}"]
    (tmp_path / "study.csv").write_text("\n".join(lines))
    metrics = ll.evaluate(ll.BandPower(window_s=1), ll.Recordings(tmp_path / "study.csv"), **QUICK).metrics
    assert metrics["auc"] > 0.65
    assert metrics["added_auc"] < 0.03


def test_behaviour_cannot_read_a_miss_at_the_stimulus_nor_go_silent_between_rare_trials(tmp_path):
    rng = np.random.default_rng(0)
    correct = rng.random(600) > 0.3
    table = pd.DataFrame({"person": np.repeat(range(6), 100), "onset_s": np.tile(5 + 70 * np.arange(100), 6)})
    table.assign(rt=rng.uniform(0.3, 0.6, 600) * correct, correct=correct).to_csv(tmp_path / "log.csv")
    scores = ll.evaluate(ll.Behaviour(), ll.Recordings(tmp_path / "log.csv"), folds=2, jobs=1)
    assert scores.metrics["auc"] == pytest.approx(0.5, abs=0.1)
    assert scores.metrics["estimates_available"] > 0.98


def test_codes_bids_and_a_log_without_onsets_give_the_trials_of_the_log(tmp_path):
    study = lay_out(tmp_path, BEFORE, "order", 9)
    trials, samples = person(0, BEFORE, 9)
    where = mne_bids.BIDSPath("01", task="flanker", root=tmp_path / "bids")
    mne_bids.write_raw_bids(
        raw_of(trials, samples), where, format="BrainVision", allow_preload=True, verbose="error"
    )
    (tmp_path / "coded.csv").write_text("file,person\np0_raw.fif,a\n")
    codes = {"stimuli": 11, "correct": 201, "wrong": 202}
    studies = [
        opened(study, stimuli=11),
        opened(tmp_path / "coded.csv", **codes),
        opened(where.root, **codes),
    ]
    with pytest.raises(
        ll.LapselabError, match=r"no responses.*events\.tsv does not say.*events are: 11/1 \(9\)"
    ):
        opened(where.root)
    events = trials.rename(columns={"rt": "response_time"}).assign(duration=0, trial_type="arrow")
    events.to_csv(next(where.root.rglob("*events.tsv")), sep="\t", index=False)
    for _, sessions in [*studies, opened(where.root)]:
        found = [(one.onset_s, one.rt_s, one.outcome == "correct") for one in sessions[0]._files.trials]
        np.testing.assert_allclose(found, trials, atol=0.01)
    with pytest.raises(ll.LapselabError, match="has no onsets, so its trials cannot be placed"):
        opened(study)
    assert not opened(study, kinds=())[0].has_onsets


@pytest.mark.parametrize(
    ("shift_s", "message"),
    [(500, "trials of p0.csv lie outside the signals"), (50, "6 of 9 trials lie outside")],
)
def test_trials_outside_the_signals_are_refused(tmp_path, shift_s, message):
    study, (trials, _) = lay_out(tmp_path, BEFORE, n_trials=9), person(0, BEFORE, 9)
    trials.assign(onset=trials.onset + shift_s - 5).to_csv(tmp_path / "p0.csv", index=False)
    with pytest.raises(ll.LapselabError, match=message):
        opened(study)


def test_a_few_trials_outside_the_signals_are_left_out_with_a_warning(tmp_path):
    study, (trials, samples) = lay_out(tmp_path, BEFORE, n_trials=9), person(0, BEFORE, 9)
    save_edf(tmp_path / "p0.edf", samples[:, : 55 * RATE_HZ])
    summary, sessions = opened(study)
    assert [one.onset_s for one in sessions[0]._files.trials] == trials.onset[:7].tolist()
    assert any("2 of 9 trials lie outside the signals" in one for one in summary.warnings)


def test_runs_say_which_files_were_recorded_together(tmp_path):
    lay_out(tmp_path, BEFORE, n_trials=9)
    rows = ["p0.edf,a,task", "p0.csv,a,task", "p1.edf,a,rest"]
    for column, log in (("run", rows[1]), ("label", rows[1]), ("label", "p0.csv,a,")):
        (tmp_path / "runs.csv").write_text("\n".join([f"file,person,{column}", rows[0], log, rows[2]]))
        (session,) = opened(tmp_path / "runs.csv")[1]
        assert [(one.path.name, len(one.trials)) for one in session._files.parts] == [
            ("p1.edf", 0),
            ("p0.edf", 9),
        ]
    (tmp_path / "runs.csv").write_text("\n".join(["file,person,remark", *rows]))
    with pytest.raises(ll.LapselabError, match=r"p0\.csv could have been recorded with any of.*column run"):
        opened(tmp_path / "runs.csv")


def test_one_log_of_everyone_serves_each_persons_recording_and_never_two_people(tmp_path):
    lay_out(tmp_path, BEFORE, n_trials=12)
    logs = [pd.read_csv(tmp_path / f"p{number}.csv").assign(person=f"P0{number}") for number in range(2)]
    pd.concat(logs).to_csv(tmp_path / "all.csv", index=False)
    (tmp_path / "both.csv").write_text("file,person\np1.edf,p1\nall.csv,p1\np0.edf,p0\nall.csv,p0\n")
    for session, log in zip(opened(tmp_path / "both.csv")[1], logs[::-1], strict=True):
        assert [one.rt_s for one in session._files.trials] == log.rt.tolist()
    (tmp_path / "both.csv").write_text("file,person\np1.edf,p1\nall.csv,p1\nall.csv,p0\n")
    with pytest.raises(ll.LapselabError, match="p0 has trials and no recording"):
        opened(tmp_path / "both.csv")
    pd.concat([logs[0], logs[0].assign(person="twin")]).to_csv(tmp_path / "all.csv", index=False)
    with pytest.raises(ll.LapselabError, match="hold the same trials"):
        opened(tmp_path / "all.csv", kinds=())


def test_a_skin_sensor_is_placed_by_its_date_and_a_setting_goes_to_the_file_that_it_fits(tmp_path):
    save_edf(tmp_path / "eeg.edf", person(0, BEFORE, 9)[1], "05.03.2410.00.00")
    seconds = np.arange(-30, 100, 0.25)
    stamps_s = pd.Timestamp("2024-03-05 10:00", tz="UTC").timestamp() + seconds
    pd.DataFrame({"time": stamps_s, "A1": 5 + seconds / 100}).to_csv(tmp_path / "skin.csv", index=False)
    (tmp_path / "study.csv").write_text(
        "file,person,label,start,end\neeg.edf,a,,,\nskin.csv,a,low,40,60\nskin.csv,a,high,60,90\n"
    )
    summary, (session,) = opened(tmp_path / "study.csv", ("eeg", "eda"), None, eda="A1")
    skin = next(block for block in session._files.blocks() if block.stream.kind == "eda")
    assert (skin.start_s, skin.samples[0, 0], skin.end_s) == pytest.approx((0, 5, 74))
    assert session._files.spans == [(10, 30, 0), (30, 60, 1)]
    assert [(one["offset_s"], one["uncertainty_s"]) for one in summary.alignments] == [(-30, 1)]
    with pytest.raises(ll.LapselabError, match="has no channel B2"):
        opened(tmp_path / "study.csv", ("eeg", "eda"), None, eeg="B2", eda="A1")


@pytest.mark.slow
def test_a_model_is_trained_on_trials_and_replayed_as_it_is_evaluated(tmp_path, undrawn):
    study, common = lay_out(tmp_path, BEFORE, n_trials=21), ("baseline_s=10", "target=error")
    lapselab("train", "data=recordings", f"data.path={study}", *common, "jobs=1", f"out={tmp_path / 'model'}")
    replay = ("replay", f"data.path={study}", f"model={tmp_path / 'model'}", "policy=threshold", *common)
    assert "Choose with data.person: p0, p1" in refusal(*replay, f"out={tmp_path / 'no'}")
    printed = " ".join(lapselab(*replay, "data.person=P01", f"out={tmp_path / 'out'}").split())
    assert "trained on this session: band_power predicts errors before the stimulus" in printed
    trials = pd.read_csv(tmp_path / "out" / "trials.csv")
    scores = ll.evaluate(ll.load_model(tmp_path / "model" / "model"), ll.Recordings(study), **QUICK)
    np.testing.assert_allclose(trials.risk, scores.windows.risk[scores.windows.person == "p1"])
    assert results_in(tmp_path / "out")["metrics"]["auc"] == roc_auc_score(trials.error, trials.risk)


def test_an_estimator_that_is_never_available_says_why(tmp_path):
    study = lay_out(tmp_path, BEFORE, n_trials=9)
    for number in range(N_PEOPLE):
        save_edf(tmp_path / f"p{number}.edf", person(number, BEFORE, 9)[1] * [[1], [0]])
    with pytest.raises(ll.LapselabError, match=r"never available \(flat: O2\)"):
        ll.train(ll.BandPower(), ll.Recordings(study), **QUICK)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(one.stem for one in (CONF / "estimator").glob("*.yaml")))
def test_every_estimator_predicts_errors_in_recordings(tmp_path, name, undrawn):
    settings = (
        f"data.path={lay_out(tmp_path, BEFORE)}",
        f"estimator={name}",
        "baseline_s=12",
        "folds=2",
        "jobs=1",
    )
    lapselab("evaluate", "data=recordings", "target=error", *settings, f"out={tmp_path / 'out'}")
    blind = name in ("behaviour", "recognition_matrix")  # The latter looks only after the response.
    assert (results_in(tmp_path / "out")["metrics"]["auc"] > 0.75) != blind


@pytest.mark.slow
def test_behaviour_predicts_real_drivers_lapses_as_a_running_mean_does(real_data):
    options = {"columns": {"person": "driver", "day": "drive"}, "lapse_ratio": 2.5, "shortest_rt_s": 0.1}
    scores = ll.evaluate(
        ll.Behaviour(), ll.Recordings(real_data / "driving" / "trials.csv", **options), jobs=1
    )
    table = pd.read_csv(real_data / "driving" / "trials.csv").query("rt_s >= 0.1")
    lapses = table.rt_s > 2.5 * table.groupby(["driver", "drive"]).rt_s.transform("quantile", 0.05)
    assert scores.windows.label.sum() == lapses[table.onset_s > 60].sum()
    assert scores.metrics["auc"] >= 0.68


class TestFilesAsLaboratoriesHaveThem:
    @pytest.fixture
    def cases(self, real_data):
        return real_data.parent / "cases"

    @pytest.mark.slow
    def test_three_files_for_each_person(self, cases, tmp_path):
        study = cases / "d_separate_files" / "three_files.csv"
        settings = ("target=error", "estimator=fusion", "jobs=1", f"out={tmp_path / 'out'}")
        lapselab("evaluate", "data=recordings", f"data.path={study}", *settings)
        results = results_in(tmp_path / "out")
        assert (results["metrics"]["n_windows"], len(results["alignments"])) == (54, 6)
        assert results["metrics"]["auc"] > 0.95
        assert pd.read_csv(tmp_path / "out" / "windows.csv").label.sum() == 15

    def test_two_files_side_by_side_and_a_row_for_each_trial(self, cases):
        _, sessions = opened(cases / "d_separate_files" / "eeg_and_eda.csv", ("eeg", "eda"), None)
        assert [(one.kind, one.rate_hz) for one in sessions[0].streams] == [("eeg", 128), ("eda", 4)]
        assert sessions[0]._files.spans == [(60, 120, 0), (120, 180, 1)]
        data = ll.Recordings(cases / "d_separate_files" / "row_per_trial.csv", classes=["correct", "error"])
        with pytest.raises(ll.LapselabError, match="too short to hold a whole window of 4 s"):
            ll.evaluate(ll.BandPower(), data, jobs=1)

    def test_classes_in_no_known_order_and_files_with_no_responses(self, cases):
        study = cases / "s5_class_order" / "study.csv"
        assert "do not tell their order" in opened(study, target=None)[0].warnings[-1]
        for function in (ll.evaluate, ll.train):
            with pytest.raises(ll.LapselabError, match="these files have no responses"):
                function(ll.Behaviour(), ll.Recordings(study), jobs=1)

    def test_bids_values_are_part_of_their_events_names(self, cases):
        events = json.loads(lapselab("inspect", cases / "s6_bids_values", "--json"))["events"]
        assert events == {"stimulus/11": 2, "stimulus/12": 1, "response/201": 2, "response/202": 1}
        for classes in ([201, 202], ["response/201", "response/202"], ["stimulus", "response"]):
            marks = ll.read_recording(cases / "s6_bids_values").events
            spans = spans_of_events("file", marks, list(map(str, classes)), [], 10)
            assert spans[-1] == (5.5, 10, int("stimulus" in classes))

    def test_a_stretch_that_is_marked_bad_gives_no_estimate(self, cases, tmp_path, undrawn):
        lapselab("replay", f"data.path={cases / 's4_bad_interval' / 'bad.vhdr'}", f"out={tmp_path / 'out'}")
        estimates = pd.read_csv(tmp_path / "out" / "estimates.csv").query("time_s > 60")
        assert estimates.time_s[estimates.risk.isna()].tolist() == list(range(71, 89))
        assert pd.read_csv(tmp_path / "out" / "actions.csv").empty
        assert "marked bad" in results_in(tmp_path / "out")["warnings"][0]
