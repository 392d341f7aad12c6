"""`Recordings`: a user's own study."""

import shutil

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from support import eeg, lapselab, write_edf

import lapselab as ll
from lapselab.core.flow import Event, Phase
from lapselab.experiments.data.base import Request
from lapselab.experiments.data.sessions import SimulatedSession
from lapselab.recordings.contents import Hints, Mark
from lapselab.recordings.datasets.labels import Span, ordered_classes, spans_of_events
from lapselab.recordings.read import read_tape
from lapselab.recordings.session.writer import SessionWriter

STUDY = "file,person,day,label\n" + "".join(
    f"{who}_{state}.edf,{who},1,{state}\n" for who in ("ann", "bo", "cy") for state in ("rest", "sums")
)
QUICK = {"baseline_s": 10, "jobs": 1}


@pytest.fixture
def folder(tmp_path):
    for number, line in enumerate(STUDY.split()[1:]):
        block = eeg([3 if "sums" in line else 10] * 40, ["EEG O1", "EEG O2", "ECG"], seed=number)
        write_edf(tmp_path / line.partition(",")[0], block)
    (tmp_path / "study.csv").write_text(STUDY)
    return tmp_path


def checked(path, text=None, kinds=("eeg",), baseline_s=10, target=None, **settings):
    if text is not None:
        path = path / "other.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
    data = ll.Recordings(path, **settings).open(Request(kinds, target, baseline_s))
    return data.summary, data.sessions()


def layout(sessions):
    return [(one.person.casefold(), one.fingerprints, one._files.spans) for one in sessions]


@pytest.mark.slow
def test_eegmat_in_a_study_table_scores_as_the_built_in_set(real_data, tmp_path):
    lines = ["file,person,label,end"]
    for path in sorted((real_data / "eegmat").glob("*.edf"))[:6]:
        end_s = mne.io.read_raw_edf(shutil.copy(path, tmp_path), verbose="error").duration - 2
        lines.append(
            f"{path.name},{path.stem[:-2]},{'rest' if path.stem[-1] == '1' else 'arithmetic'},{end_s}"
        )
    (tmp_path / "study.csv").write_text("\n".join(lines) + "\n")
    ours, built_in = (
        ll.evaluate(ll.BandPower(), data, jobs=1).windows
        for data in (ll.Recordings(tmp_path / "study.csv"), ll.Eegmat(tmp_path))
    )
    assert len(ours) > 100
    pd.testing.assert_frame_equal(ours.drop(columns="day"), built_in.drop(columns="day"))


def test_a_model_knows_its_people_under_other_names_and_text_stays_text(folder):
    ll.save_model(ll.train(ll.BandPower(), ll.Recordings(folder / "study.csv"), **QUICK), folder / "model")
    model = ll.load_model(folder / "model")
    (folder / "again.csv").write_text(STUDY.replace(",ann,", ",=<b>ann,").replace("sums\n", "<i>sums\n"))
    scores = ll.evaluate(model, ll.Recordings(folder / "again.csv"), **QUICK)
    assert scores.metrics["n_people_seen_in_training"] == 3
    assert scores.metrics["auc"] == 1
    assert "Each file holds one class" in scores.report.basis
    scores.save(folder / "out")
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;sums" in page
    assert "<i>sums" not in page
    assert "'=<b>ann" in set(pd.read_csv(folder / "out" / "people.csv").person)
    with pytest.raises(ll.LapselabError, match="classes are rest, sums"):
        ll.evaluate(model, ll.Recordings(folder / "study.csv", classes=["sums", "rest"]), **QUICK)


@pytest.mark.parametrize(
    "text",
    [
        ("My study\r\n\r\n" + STUDY.upper().replace(",", " ; ").replace("\n", "\r\n\r\n")).encode("utf-16"),
        STUDY.replace("person", "Participant").replace(",ann,1,sums", ",ANN.,01,Sums"),
        STUDY.replace("ann_rest.edf,ann,1,rest\n", "") + ".\\ann_rest.edf,ann,1,rest\n" * 2,
    ],
)
def test_a_table_as_people_save_it_is_the_same_study(folder, text):
    assert layout(checked(folder, text)[1]) == layout(checked(folder / "study.csv")[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STUDY + "ann_rest.edf,di,1,rest\n", "line 8.*another person"),
        (STUDY + "copy.edf,di,1,rest\n", "line 2 and .*line 8 hold the same samples"),
        (STUDY + "ann_rest.edf,ann,1,sums\n", "both rest and sums"),
        (STUDY + "gone.edf,di,1,rest\n", "line 8.*does not exist"),
        (STUDY.replace(",bo,", ",,"), "line 4: person"),
        (STUDY.replace("sums\n", "rest\n"), "2 to 10 classes"),
        (STUDY.replace("\n", ",5000\n").replace("label,5000", "label,start"), "starts at 5000 s"),
        (STUDY.replace("\n", ",5000\n").replace("label,5000", "label,start_ms"), "start_ms"),
        (STUDY.replace("\n", ",5,9\n").replace("label,5,9", "label,start,duration"), "'duration'"),
        (STUDY.replace("label", "remark"), r"data\.classes"),
    ],
)
def test_a_study_that_would_mislead_is_refused(folder, text, message):
    shutil.copy(folder / "ann_rest.edf", folder / "copy.edf")
    with pytest.raises(ll.LapselabError, match=message):
        checked(folder, text)


def test_zeros_inside_a_name_make_no_new_person_and_an_unread_day_is_told(folder):
    text = STUDY.replace(",ann,1,rest", ",P01,1,rest").replace(",ann,", ",p1,").replace("day", "visit")
    data, sessions = checked(folder, text)
    assert len(sessions) == 3
    assert "'visit'" in data.warnings[0]


@pytest.mark.parametrize(("left_out", "leads"), [("hard", False), ("rest", True), ("", True)])
def test_of_files_that_are_left_out_only_a_rest_gives_the_baseline(folder, left_out, leads):
    text = f"file,person,label\nbo_sums.edf,a,{left_out}\nann_rest.edf,a,easy\nann_sums.edf,a,sums\n"
    (session,) = checked(folder, text, classes=["easy", "sums"])[1]
    assert session._files.parts[0].path.name == ("bo_sums.edf" if leads else "ann_rest.edf")


def test_events_label_a_file_only_when_asked_and_only_once(folder):
    table = pd.DataFrame({"time": np.arange(5120) / 128, "O1": eeg([5] * 40).samples[0], "marker": 0})
    table.loc[[1280, 2560], "marker"] = [1, 2]
    table.to_csv(folder / "coded.csv", index=False)
    text = "file,person,label\n" + "coded.csv,a,\n" * 2 + "ann_rest.edf,a,1\nann_sums.edf,a,2\n"
    for classes, expected in (((), ()), ((1, 2), (Span(10, 20, 0), Span(20, 40, 1)))):
        (session,) = checked(folder, text, classes=classes)[1]
        assert session._files.parts[0].spans == expected


def test_stretches_too_short_for_a_window_are_told(folder):
    with pytest.raises(ll.LapselabError, match="'rest' never lasts over 4 s, which is too short"):
        checked(folder, STUDY.replace("\n", ",20.5,24.5\n").replace("label,20.5,24.5", "label,start,end"))
    rows = "".join(f"ann_rest.edf,a,{row}\n" for row in ("low,0,20", "medium,20,23", "high,23,40"))
    data, _ = checked(folder, "file,person,label,start,end\n" + rows)
    assert "'medium' never lasts over 3 s" in data.warnings[-1]


def test_our_own_sessions_share_their_channels_too_and_a_replay_says_what_it_ignores(tmp_path):
    for seed, channels in enumerate((["O1", "O2"], ["O2"])):
        block = eeg([5] * 20, channels, seed=seed)
        with SessionWriter(tmp_path / f"{seed}.xdf", [block.stream], {"participant": seed}) as writer:
            for item in (Phase(0, "a", level=0), block, Phase(15, "b", level=1), Event(20, "end")):
                writer(item)
    _, sessions = checked(tmp_path)
    assert [one.play(ll.AlphaPower()).streams[0].channels for one in sessions] == [("O2",)] * 2
    assert "data.eeg is not used" in read_tape(tmp_path / "0.xdf", Hints(eeg="O1")).warnings[-1]


def test_a_baseline_that_swallows_a_class_and_a_missing_signal_name_their_settings(folder):
    data = ll.Recordings(folder / "study.csv")
    with pytest.raises(ll.LapselabError, match="baseline_s="):
        ll.evaluate(ll.BandPower(), data, jobs=1)
    with pytest.raises(ll.LapselabError, match=r"data\.eda"):
        ll.evaluate(ll.Fusion(modalities=["eda"]), data, jobs=1)


def test_stretches_too_short_for_a_block_split_name_the_gap(folder):
    with pytest.raises(ll.LapselabError, match="gap_s"):
        ll.evaluate(ll.BandPower(), ll.Recordings(folder / "study.csv"), split="block", gap_s=500, **QUICK)


def test_a_channel_that_some_files_lack_is_used_in_none(folder):
    write_edf(folder / "bo_sums.edf", eeg([3] * 40, ["O2", "Fz"], seed=9))
    data, sessions = checked(folder / "study.csv")
    assert {one.streams[0].channels for one in sessions} == {("O2",)}
    assert "bo_sums.edf" in data.warnings[-1]


@pytest.mark.parametrize(
    ("names", "doubted"),
    [
        ("-1 2 10", False),
        ("rest arithmetic", False),
        ("low medium high", False),
        ("0back 2back", False),
        ("zebra apple", True),
    ],
)
def test_classes_are_ordered_from_low_to_high(names, doubted):
    names, warnings = names.split(), []
    assert ordered_classes(names if doubted else names[::-1], warnings) == tuple(names)
    assert bool(warnings) == doubted


def test_an_event_lasts_its_duration_or_until_the_next_class_or_stop():
    events = [
        Mark(0, "A"),
        Mark(5, "key"),
        Mark(10, "2", 0.002),
        Mark(20, "end"),
        Mark(30, "a", 5),
        Mark(50, "2.0"),
    ]
    spans = spans_of_events("file", events, ["a", "2"], ["end"], 60)
    assert spans == [Span(0, 10, 0), Span(10, 20, 1), Span(30, 35, 0), Span(50, 60, 1)]


@pytest.mark.parametrize("by_events", [True, False])
def test_a_bids_folder_is_labelled_by_its_events_or_its_tasks(tmp_path, by_events):
    runs = {"both": [10] * 30 + [3] * 20} if by_events else {"arithmetic": [3] * 20, "rest": [10] * 30}
    for person in range(2):
        for number, (task, alpha_uv) in enumerate(runs.items()):
            samples = eeg(alpha_uv, seed=2 * person + number).samples * 1e-6
            raw = mne.io.RawArray(samples, mne.create_info(["O1", "O2"], 128, "eeg"), verbose="error")
            if by_events:
                raw.set_annotations(mne.Annotations([0, 30, 33], [30, 20, 0], ["rest", "sums", "key"]))
            where = mne_bids.BIDSPath(f"0{person}", task=task, root=tmp_path)
            mne_bids.write_raw_bids(raw, where, format="BrainVision", allow_preload=True, verbose="error")
    _, sessions = checked(tmp_path)
    for session in sessions:
        cases = session.play(ll.AlphaPower()).cases
        assert np.bincount([case.label for case in cases]).tolist() == [17, 17]
        assert all((case.estimate.details["alpha_db"] < -6) == case.label for case in cases)
    assert len(sessions) == 2


def test_skin_conductance_at_4_hz_is_enough(tmp_path):
    rng, lines = np.random.default_rng(0), ["file,person,label,start,end"]
    for person in range(3):
        level_us = np.repeat([2.0, 3.0], 4 * 70) + 0.02 * rng.standard_normal(4 * 140)
        (tmp_path / f"p{person}").mkdir()
        np.savetxt(tmp_path / f"p{person}" / "EDA.csv", np.r_[1.6e9, 4, level_us], "%.6f")
        lines += [f"p{person},{person},calm,0,70", f"p{person},{person},stress,70,140"]
    (tmp_path / "study.csv").write_text("\n".join(lines) + "\n")
    scores = ll.evaluate(ll.Fusion(), ll.Recordings(tmp_path / "study.csv"), target="stress", **QUICK)
    assert scores.metrics["balanced_accuracy"] > 0.9


@pytest.mark.slow
def test_saved_sessions_label_themselves_as_the_simulation_does(tmp_path, undrawn):
    scenario = ll.load_scenario("task.duration_s=200", "sensors/eeg=dry_occipital")
    study = ll.run_study(scenario, ll.AlphaPower(), ll.Ocldm(), controls=["none"], n_operators=2, jobs=1)
    study.save(tmp_path, sessions=True)
    for target in ("drowsiness", "error"):
        data, sessions = checked(tmp_path, baseline_s=None, target=target)
        assert (data.people, len(sessions)) == ("simulated", 2)
        assert "2 session(s) repeat" in data.warnings[-1]
        direct = SimulatedSession(scenario, ll.Seeds(0, 1), target)
        assert sessions[1].fingerprints == direct.fingerprints
        saved, expected = (
            [(case.time_s, case.label, case.estimate.risk) for case in one.play(ll.AlphaPower()).cases]
            for one in (sessions[1], direct)
        )
        assert len(saved) > 5
        np.testing.assert_allclose(saved, expected, atol=1e-5)
    lapselab("export", tmp_path / "sessions", "--bids", tmp_path / "bids")
    data, sessions = checked(tmp_path / "bids", classes=["baseline", "drive"])
    assert (data.people, len(sessions)) == ("simulated", 2)
