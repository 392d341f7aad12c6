from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import eeg, lapselab, results_in, write_edf

import lapselab as ll
from lapselab.experiments.data.history import History
from lapselab.experiments.realism.study.comparison import table_like
from lapselab.experiments.realism.study.excerpts import excerpts
from lapselab.experiments.realism.study.matching import Matching
from lapselab.experiments.realism.study.signal_measures import of_states
from lapselab.experiments.realism.study.states import states_of
from lapselab.recordings.datasets.labels import Span


def history_of(*settings):
    ll.simulate(ll.load_scenario(*settings), ll.Seeds(), listeners=[history := History()], record=["truth"])
    return history


@pytest.mark.parametrize(
    ("labels", "task", "blocks"),
    [
        (["EC", "EO"], "rest", {"eyes_closed": 0, "eyes_open": 1}),
        (["Eyes Open", "eyesClosed"], "rest", {"eyes_open": 0, "eyes_closed": 1}),
        (["relax", "count"], "arithmetic", {"rest": 0, "arithmetic": 1}),
        (["Resting"], "rest", {"eyes_open": 0}),
        (["rest", "work"], "pvt", {"baseline": 0, "test": 1}),
        ([], "rest", {"eyes_open": 0}),
        ([], "pvt", {"test": 0}),
    ],
)
def test_labels_find_their_blocks(labels, task, blocks):
    assert states_of(labels, history_of(f"task={task}"), None, False).of_block == blocks


@pytest.mark.parametrize(
    ("labels", "task", "hidden"),
    [
        ([], "pvt", ()),
        (["open", "closed"], "rest", ()),
        (["alert", "drowsy"], "pvt", ("drowsiness",)),
        (["relax", "count"], "arithmetic", ("workload", "stress")),
    ],
)
def test_states_know_which_hidden_ones_they_set_apart(labels, task, hidden):
    assert states_of(labels, history_of(f"task={task}"), None, False).differ_in == hidden


def test_levels_of_drowsiness_are_the_hidden_states_and_other_labels_are_refused():
    history = history_of("task=pvt", "stressors=[sleep_loss]")
    spans = states_of(["alert", "drowsy"], history, None, False).spans(history)
    assert {one.label for one in spans} == {0, 1}
    for span in spans:
        assert set(history.level("drowsiness")[round(4 * span.start_s) : round(4 * span.end_s)] > 0.5) == {
            span.label
        }
    assert states_of(["x", "y"], history, "drowsiness", False).spans(history) == spans
    assert [1 - one.label for one in states_of(["Sleepy", "fresh"], history, None, False).spans(history)] == [
        one.label for one in spans
    ]
    for labels in (["a", "b", "c"], ["open", "closed"]):
        with pytest.raises(ll.LapselabError, match="does not match the study: its labels"):
            states_of(labels, history, None, False)


def test_an_excerpt_has_only_sound_samples_of_its_state_and_no_jump():
    block = eeg([5] * 100, rate_hz=128)
    block.samples[:, 128 * 10 : 128 * 15] = np.nan
    block.samples[:, 128 * 15 :] += 5000
    block.samples[0, 128 * 20 : 128 * 22] = 7
    pieces = [block.part(start, start + 128) for start in range(0, 12800, 128)]
    first, second, third = excerpts(
        lambda listener: list(map(listener, pieces)),
        "eeg",
        [Span(0, 40, 0), Span(40, 90, 1), Span(90, 100, 2)],
        [60, 30, 60],
    )
    assert first.end_s == 33 and np.ptp(first.samples, axis=1).max() < 200 and third is None
    np.testing.assert_array_equal(second.samples, block.samples[:, 128 * 40 : 128 * 70])


def test_changes_between_states_are_measured_in_known_signals():
    found = of_states("eeg", ["a", "b"], [eeg([size_uv] * 40, seed=size_uv) for size_uv in (10, 20)])
    assert found["b − a: back alpha, dB"] == pytest.approx(6.02, abs=0.3)
    assert found["a: alpha frequency, Hz"] == 10
    stream = ll.Stream("pupil", ("left",), 10.0)
    found = of_states(
        "pupil", ["a", "b"], [ll.Block(stream, 0.0, np.full((1, 300), size)) for size in (3.0, 3.3)]
    )
    assert found["b − a: ln size"] == pytest.approx(np.log(1.1)) and found["a: ln size"] == pytest.approx(
        np.log(3)
    )


def test_realism_takes_a_study_table_of_any_channels(tmp_path, undrawn):
    rows = ["file,person,label,start,end"]
    for person in range(6):
        write_edf(
            tmp_path / f"{person}.edf",
            eeg([5 + person] * 24 + [10 + 2 * person] * 24, ("O1", "O2", "E7"), seed=person),
        )
        rows += [f"{person}.edf,{person},open,0,24", f"{person}.edf,{person},closed,24,48"]
    (tmp_path / "study.csv").write_text("\n".join(rows))
    lapselab(
        "realism",
        f"data.path={tmp_path / 'study.csv'}",
        "task=rest",
        "n_operators=6",
        "jobs=1",
        f"out={tmp_path / 'out'}",
    )
    table = pd.read_csv(tmp_path / "out" / "statistics.csv").set_index("statistic")
    assert table.real_mean["closed − open: back alpha, dB"] == pytest.approx(6, abs=0.4)
    assert table.simulated_mean["closed − open: back alpha, dB"] > 3
    assert results_in(tmp_path / "out")["metrics"]["EEG.telling_auc"] > 0.9


def test_people_of_the_scenario_itself_are_within_bounds():
    scenario = ll.load_scenario("task=flanker", "task.n_blocks=1", "sensors/eeg=none", "baseline_s=10")
    (responses,) = Matching(ll.Simulated(scenario, n_operators=30), scenario).comparisons(1)
    simulated = table_like(
        responses.real, [responses.simulated(scenario, ll.Seeds(1, number), number) for number in range(30)]
    )
    assert responses.real["ln RT, incongruent − congruent"].mean() > 0.08
    assert ((simulated.mean() - responses.real.mean()) / responses.real.std()).abs().median() < 0.4


def test_real_flanker_people_give_their_published_figures(real_data):
    data = ll.Recordings(real_data / "flanker" / "trials.csv")
    (responses,) = Matching(data, ll.load_scenario("task=flanker")).comparisons(1)
    means = responses.real.mean()
    assert len(responses.real) == 28 and means["RT before an error, change in ms"] == pytest.approx(
        -20, abs=2
    )
    assert means["incongruent: wrong answers"] == pytest.approx(0.12, abs=0.01)


def test_missed_and_rightly_withheld_responses_count():
    table = Path(__file__).parents[3] / "examples" / "tasks" / "go_no_go.csv"
    scenario = ll.Scenario(
        ll.TableTask(path=table, n_repeats=8, deadline_s=0.7), ll.Continuous(), baseline_s=10
    )
    (responses,) = Matching(ll.Simulated(scenario, n_operators=6), scenario).comparisons(1)
    assert len(wrong := responses.real.filter(like=": wrong answers").mean()) and wrong.max() < 0.6


def test_self_paced_trials_are_all_read_and_blank_ones_are_misses(tmp_path):
    rts_s = np.random.default_rng(0).lognormal(-1.5, 0.4, (6, 500)).round(3)
    rows = [
        (person, onset_s, rt_s if trial % (20 + person) else None, 1 * bool(trial % (20 + person)))
        for person, own in enumerate(rts_s)
        for trial, (onset_s, rt_s) in enumerate(zip(1 + own.cumsum() - own, own, strict=True))
    ]
    pd.DataFrame(rows, columns=["person", "onset_s", "rt_s", "correct"]).to_csv(
        tmp_path / "keys.csv", index=False
    )
    (responses,) = Matching(
        ll.Recordings(tmp_path / "keys.csv"), ll.load_scenario("task=typing")
    ).comparisons(1)
    assert responses.real["no response"].iloc[0] == pytest.approx(25 / 500)
