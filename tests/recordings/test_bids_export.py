import csv
import json
import math
from pathlib import Path

import mne_bids
import numpy as np
import pytest
from support import lapselab

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Action, Block, Estimate, Event, Phase, Stimulus, Stream, Trial
from lapselab.recordings.bids_export.dataset import export_bids
from lapselab.recordings.contents import Hints
from lapselab.recordings.formats import brainvision
from lapselab.recordings.formats.bids import dataset as bids
from lapselab.recordings.session.writer import SessionWriter

EEG, EDA = Stream("eeg", ("Cz", "Pz"), 128.0), Stream("eda", ("skin",), 4.0)
VALUES = np.random.default_rng(0).normal(0, 30, (2, 1280)).astype("f4").astype(float)
VALUES[1, 7] = np.nan
SKIN = np.linspace(2, 3, 38).astype("f4").astype(float)[None]
SIMULATED = {"operator": 3, "arm": "my_policy", "seed": 0, "task": "stroop"}
LIVE = {"participant": "P01", "task": "rest", "started": "2024-03-01T09:30:00+0100", "simulated": ""}
ITEMS = [
    Phase(0.0, "baseline"),
    Block(EEG, 0.0, VALUES[:, :512]),
    Block(EDA, 0.5, SKIN),
    Phase(2.0, "hard", level=1),
    Trial(Stimulus(0, "colour", "red"), "hard", 2.5, 0.75, "wrong"),
    Trial(Stimulus(1, "colour", "red"), "hard", 3.5, math.nan, "lapse"),
    Block(EEG, 5.0, VALUES[:, 640:]),
    Action(6.0, "tone"),
    Action(7.0, "automate", "answering", 2.0),
    Estimate(10.0, 0.5),
]
EVENTS = [
    (0, "baseline", 2),
    (2, "hard", 8),
    (2.5, "trial", 0),
    (3.5, "trial", 0),
    (6, "action/tone", 0),
    (7, "action/automate", 2),
]


def write(path, about=SIMULATED, items=ITEMS):
    streams = list(dict.fromkeys(item.stream for item in items if isinstance(item, Block)))
    now = [0.0]
    with SessionWriter(path, streams, about, (lambda: now[0]) if "participant" in about else None) as writer:
        for item in items:
            now[0] = max(now[0], getattr(item, "time_s", 0.0))
            writer(item)
    return path


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read(path, reader=brainvision):
    return bids.with_sidecars(path, reader.read(path, Hints()))


@pytest.fixture(scope="module", params=[SIMULATED, LIVE], ids=["simulated", "live"])
def root(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    lapselab("export", str(write(folder / "a.xdf", request.param)), "--bids", str(folder / "set"))
    return folder / "set"


@pytest.fixture
def with_gap():
    return np.where((np.arange(1280) >= 512) & (np.arange(1280) < 640), np.nan, VALUES)


def test_mne_bids_reads_it_back(root, with_gap):
    (entry,) = bids.recordings(root)
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(entry.path), verbose="warning")
    np.testing.assert_allclose(raw.get_data() * 1e6, with_gap, rtol=1e-12)
    found = [(one["onset"], one["description"], one["duration"]) for one in raw.annotations]
    assert found == sorted([*EVENTS, (4, "BAD_ACQ_SKIP", 1)])
    assert (raw.ch_names, raw.info["sfreq"], raw.info["line_freq"]) == (["Cz", "Pz"], 128, None)


def test_what_the_validator_would_warn_of(root):
    (events,), (physio,) = root.rglob("*_events.json"), root.rglob("*_physio.tsv.gz")
    assert json.loads(events.read_text(encoding="utf-8"))["response_time"]["Units"] == "s"
    assert physio.read_bytes()[3:8] == bytes(5)  # No flag for a name, and no date.


def test_our_reader_reads_it_back(root, with_gap):
    contents = read(bids.recordings(root)[0].path)
    eeg, eda = contents.tracks
    np.testing.assert_array_equal(eeg.samples([0, 1], 0, eeg.n_samples), with_gap)
    np.testing.assert_array_equal(eda.samples([0], 0, eda.n_samples), SKIN)
    assert (eda.channels, eda.rate_hz, eda.runs) == ([("skin", "EDA", "µS")], 4, [(0, 0.5)])
    assert (contents.marks, contents.warnings) == (EVENTS, [])


def test_trials_have_their_outcomes(root):
    trials = [row for row in rows(next(root.rglob("*_events.tsv"))) if row["trial_type"] == "trial"]
    assert [(row["response_time"], row["outcome"]) for row in trials] == [("0.75", "wrong"), ("n/a", "lapse")]


def test_simulation_is_declared_and_nothing_is_invented(root):
    (person,), (scan,) = rows(root / "participants.tsv"), rows(next(root.rglob("*_scans.tsv")))
    simulated = "SIMULATED" in (root / "README").read_text()
    expected = (
        ("sub-sim003", "everything", "n/a") if simulated else ("sub-P01", "nothing", "2024-03-01T09:30:00")
    )
    assert (person["participant_id"], scan["simulated"], scan["acq_time"]) == expected
    assert "Authors" not in json.loads((root / "dataset_description.json").read_text())
    assert "Manufacturer" not in json.loads(next(root.rglob("*_eeg.json")).read_text())


def test_labels_are_valid_and_apart_and_text_stays_text(tmp_path):
    items = [
        Block(Stream("eeg", ("=A1", "=A1"), 128.0), 0.0, VALUES),
        Event(1.0, "mark", {"text": "=1+1\t@x\n"}),
    ]
    for number, code in enumerate(["P-1", "p1", "../..", "=Zoë", "P-1"]):
        write(tmp_path / f"{number}.xdf", LIVE | {"participant": code}, items)
    export_bids([tmp_path, tmp_path / "0.xdf"], tmp_path / "set")
    found = {(entry.person, entry.run) for entry in bids.recordings(tmp_path / "set")}
    assert found == {("P1", "1"), ("P1", "2"), ("p1x2", "1"), ("person", "1"), ("Zoe", "1")}
    cells = {cell for path in tmp_path.rglob("*.tsv") for row in rows(path) for cell in row.values()}
    assert {"'=Zoë", "'=1+1 @x", "'=A1"} <= cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_events_stay_with_their_samples_when_the_device_drifts(tmp_path):
    blocks = [Block(EEG, 0.25 + 1.002 * second, VALUES[:, :128]) for second in range(10)]
    path = write(tmp_path / "a.xdf", LIVE, [*blocks, Action(blocks[8].start_s, "tone")])
    contents = read(export_bids([path], tmp_path / "set").files[0])
    assert (contents.tracks[0].n_samples, contents.marks) == (1280, [(8, "action/tone", 0)])


def test_a_session_without_eeg_goes_to_beh(tmp_path):
    items = [item for item in ITEMS if getattr(item, "stream", None) != EEG]
    export_bids([write(tmp_path / "a.xdf", items=items)], tmp_path / "set")
    (entry,) = bids.recordings(tmp_path / "set")
    contents = read(entry.path, bids)
    np.testing.assert_array_equal(contents.tracks[0].samples([0], 0, 38), SKIN)
    assert (entry.path.parent.name, contents.marks[1]) == ("beh", (1.5, "hard", 8))


def test_a_cut_off_session_is_exported_with_a_warning(tmp_path):
    path = write(tmp_path / "a.xdf")
    path.write_bytes(path.read_bytes()[:-3000])
    exported = export_bids([path], tmp_path / "set")
    assert read(exported.files[0]).tracks[0].n_samples == 512
    assert "cut off" in exported.warnings[0]


def test_nothing_is_overwritten_or_left_half_written(tmp_path):
    good, bad = write(tmp_path / "a.xdf"), tmp_path / "b.xdf"
    bad.write_bytes(good.read_bytes()[:400])
    for paths, folder, message in [
        ([good], tmp_path, "not an empty folder"),
        ([good, bad], tmp_path / "set", r"b\.xdf"),
        ([__file__], tmp_path / "set", "not a session file"),
        ([tmp_path / "c"], tmp_path / "set", "does not exist"),
    ]:
        with pytest.raises(LapselabError, match=message):
            export_bids(paths, folder)
    assert sorted(tmp_path.iterdir()) == [good, bad]


def test_two_spellings_of_one_code_stay_one_person(tmp_path):
    for number, code in enumerate(["P01", "p01"]):
        write(tmp_path / f"{number}.xdf", LIVE | {"participant": code}, [Block(EDA, 0.0, SKIN)])
    export_bids([tmp_path], tmp_path / "set")
    assert [(one.person, one.run) for one in bids.recordings(tmp_path / "set")] == [
        ("P01", "1"),
        ("P01", "2"),
    ]


@pytest.mark.parametrize("alone", ["a.xdf", Path("a.xdf")])
def test_one_path_needs_no_list(tmp_path, monkeypatch, alone):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "a.xdf", items=[Block(EDA, 0.0, SKIN)])
    assert len(export_bids(alone, "set").files) == 1
