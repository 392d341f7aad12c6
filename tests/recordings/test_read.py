"""The one entry point. The right readings of the real files were made with MNE, pyxdf and other readers."""

import gzip
import shutil
import struct

import mne
import numpy as np
import pytest
import pyxdf
from support import eeg, estimates_of, write_edf

from lapselab import AlphaPower, LapselabError, from_mne, read_recording
from lapselab.core.channels import Channel
from lapselab.recordings.contents import Contents, Hints, Mark, Track, held
from lapselab.recordings.standardise import interpret

# File, kind, channels, rate, samples, first value, mean of the first channel, events.
READINGS = [
    ("xdf/minimal.xdf", "eeg", 3, 10, 9, 192, None, 9),
    ("xdf/clock_resets.xdf", "eeg", 8, 100, 27_815, None, None, 175),
    ("xdf/openbci_markers.xdf", "eeg", 8, 250, 5_620, None, None, 29),
    ("xdf/muse_eeg_ppg_imu.xdf", "eeg", 4, 256, 2_820, 271.97, None, 0),
    ("edf/edfplus_139ch.edf", "eeg", 136, 512, 3_072, -15, None, 5),
    ("edf/edfplus_subsecond.edf", "eeg", 1, 128, 89_344, 6.247, None, 4),
    ("bdf/status_4ch.bdf", "eeg", 3, 500, 5_000, 9081.95, None, 9),
    ("brainvision/recorder", "eeg", 26, 1000, 7_900, -23.5, None, 13),
    ("bids/tiny_bids", "eeg", 64, 5000, 10_000, None, None, 2),
    ("openbci/gui_v4_cyton.txt", "eeg", 8, 250, 3_000, 61379.36, 64642.9, 0),
    ("openbci/gui_v6_cyton.txt", "eeg", 8, 250, 3_000, 61379.36, 64642.9, 0),
    ("muse-lsl/with_markers.csv", "eeg", 4, 256, 4_000, 35.645, 36.859, 25),
    ("shimmer/consensys_semicolon.csv", "eda", 1, 51.2, 90, 2.49304, 2.46058, 0),
    ("empatica-e4/b", "eda", 1, 4, 133, 0, 0.00104, 4),
    ("tobii/prolab_full.tsv", "pupil", 2, 60, 1_298, 2.6, 3.2488, None),
    ("imotions/v7_balert.txt", "eeg", 9, 256, 1_426, 20.63268, -41.837, None),
    ("neurosky/mindwave_a.bin", "eeg", 1, 512, 165_093, 608 * 0.2197, 0.2197 * 11_942_641 / 165_093, 0),
]


@pytest.fixture
def formats(real_data):
    return real_data.parent / "formats"


def recording_of(words, values=None, file_hz=128.0, marks=(), track=(), **hints):
    """`words` are such as Fz or skin:uS."""
    channels = [Channel(label, "", unit) for label, _, unit in (one.partition(":") for one in words)]
    noise = 20 * np.random.default_rng(0).standard_normal((len(words), 1280))
    values = noise if values is None else np.atleast_2d(values)
    only = Track("only", channels, values.shape[1], held(values), file_hz, **dict(track))
    return interpret("file", Contents("test", [only], marks), Hints(**hints))


def kinds_in(recording):
    return {one.kind: one.channels for one in recording.signals if one.kind != "other"}


@pytest.mark.parametrize("reading", READINGS, ids=lambda reading: reading[0])
def test_real_files(formats, reading):
    name, kind, n_channels, rate_hz, n_samples, first, mean, n_events = reading
    recording = read_recording(formats / name)
    signal = recording.signal(kind)
    row = signal.read(0, signal.n_samples)[0]
    assert (len(signal.channels), signal.rate_hz, len(row)) == (n_channels, rate_hz, n_samples)
    assert first is None or row[0] == pytest.approx(first, rel=1e-4)
    assert mean is None or np.nanmean(row) == pytest.approx(mean, rel=2e-5, abs=1e-5)
    assert n_events in (None, len(recording.events))
    assert sum(block.samples.shape[1] for block in signal.blocks()) == n_samples


def test_xdf_clocks_are_corrected_and_the_gap_stays(formats):
    assert read_recording(formats / "xdf/minimal.xdf").first_stamp_s == pytest.approx(5.0)
    assert not kinds_in(read_recording(formats / "xdf/empty_streams.xdf"))
    reset = read_recording(formats / "xdf/clock_resets.xdf")
    assert reset.duration_s == pytest.approx(573, abs=0.1)
    assert max(gap.length_s for gap in reset.signal("eeg").timing.gaps) == pytest.approx(273.5, abs=0.1)
    markers, signal = pyxdf.load_xdf(formats / "xdf/openbci_markers.xdf")[0]
    ours = [event.time_s for event in read_recording(formats / "xdf/openbci_markers.xdf").events]
    np.testing.assert_allclose(ours, markers["time_stamps"] - signal["time_stamps"][0], atol=0.01)


def test_triggers_join_the_annotations_only_when_asked(formats):
    assert len(read_recording(formats / "edf/edfplus_139ch.edf", triggers=True).events) == 5 + 14


def test_the_kind_is_told_from_the_content(formats, tmp_path):
    shutil.copy(formats / "bdf/status_4ch.bdf", tmp_path / "a.csv")
    (tmp_path / "b.edf").write_bytes(gzip.compress((formats / "xdf/minimal.xdf").read_bytes()))
    assert [read_recording(tmp_path / name).format for name in ("a.csv", "b.edf")] == ["BDF", "XDF"]


def test_a_cut_off_or_damaged_xdf_gives_what_is_whole_or_a_refusal(formats, tmp_path):
    content, path = (formats / "xdf/muse_eeg_ppg_imu.xdf").read_bytes(), tmp_path / "cut.xdf"
    whole = read_recording(formats / "xdf/muse_eeg_ppg_imu.xdf").signal("eeg").read(0, 2820)
    path.write_bytes(content[:50_001])
    cut = read_recording(path)
    count = cut.signal("eeg").n_samples
    assert 1000 < count < 2000
    assert "cut off" in cut.warnings[0]
    np.testing.assert_array_equal(cut.signal("eeg").read(0, count), whole[:, :count])
    content, rng, n_refused = (formats / "xdf/minimal.xdf").read_bytes(), np.random.default_rng(0), 0
    for _ in range(150):
        damaged = np.frombuffer(content, np.uint8).copy()
        damaged[rng.integers(4, len(content), 3)] = rng.integers(0, 256, 3)
        path.write_bytes(damaged.tobytes())
        try:
            read_recording(path)
        except LapselabError:
            n_refused += 1
    assert 0 < n_refused < 150


def test_an_xdf_that_claims_too_much_is_refused(formats, tmp_path):
    content = (formats / "xdf/minimal.xdf").read_bytes()
    header = b"\x02\x00\x01\x00\x00\x00<info><channel_count>900000000</channel_count></info>"
    (tmp_path / "wide.xdf").write_bytes(b"XDF:" + struct.pack("<BI", 4, len(header)) + header + content[4:])
    with pytest.raises(LapselabError, match="900,000,000 channels"):
        read_recording(tmp_path / "wide.xdf")


@pytest.mark.parametrize(
    ("content", "message"), [(b"", "empty"), (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, "x.edf")]
)
def test_an_empty_or_foreign_file_is_refused(tmp_path, content, message):
    (tmp_path / "x.edf").write_bytes(content)
    with pytest.raises(LapselabError, match=message):
        read_recording(tmp_path / "x.edf")


def test_names_get_one_spelling_and_only_the_scalp_is_eeg():
    labels = [
        "EEG Fp1-Ref",
        "FP2",
        "Fc5.",
        "T3",
        "C3-M2",
        "EEG.AF3",
        "FCC5h",
        "Counter",
        "ECG",
        "A2",
        "EXG1",
        "X9",
    ]
    assert kinds_in(recording_of(labels)) == {"eeg": ("Fp1", "Fp2", "FC5", "T7", "C3", "AF3", "FCC5h")}


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("C3-A2,C4-A1,LOC,ROC,E1-M2,Snore,Flow", {"eeg": ("C3", "C4")}),
        ("EEG Fp1-CLE,POL X1,POL X2,POL X3", {"eeg": ("Fp1",)}),
        ("AF3,RAW_CQ,EQ_AF3,SYNC,POW.AF3.Theta", {"eeg": ("AF3",)}),
        ("E1,E2,E12,Cz,Light", {"eeg": ("E1", "E2", "E12", "Cz")}),
        ("EEG1,EEG2,HR,eeg_alpha", {"eeg": ("EEG1", "EEG2")}),
        ("EEG Fpz-Cz,T8-P8,T8-P8,FP1-F7", {"eeg": ("Fpz-Cz", "T8-P8", "Fp1-F7")}),
    ],
)
def test_other_signals_in_microvolts_are_not_eeg_however_many(labels, expected):
    assert kinds_in(recording_of([f"{label}:uV" for label in labels.split(",")])) == expected


def test_one_site_against_two_references_is_read_once_and_can_be_chosen():
    values = np.array([[1.0] * 9, [2.0] * 9])
    first = recording_of(["C3-A1:uV", "C3-A2:uV"], values)
    assert (first.signal("eeg").read(0, 1), "C3-A2" in first.warnings[0]) == (1, True)
    assert recording_of(["C3-A1:uV", "C3-A2:uV"], values, eeg="C3-A2").signal("eeg").read(0, 1) == 2


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("diameter diameter_3d", {}),
        ("pupil_left pupil_left_filtered", {}),
        ("pupil1 pupil2", {"pupil": ("left", "right")}),
        ("LeftPupil LeftPupilX pupil_id interpupillary_distance", {"pupil": ("left",)}),
        ("GSR_Range", {}),
        ("EDA_Phasic", {}),
    ],
)
def test_what_only_sounds_like_an_eye_or_a_level_is_not_one(labels, expected):
    assert kinds_in(recording_of(labels.split())) == expected


def test_qualities_and_summaries_do_not_pass_for_raw_eeg():
    assert not kinds_in(recording_of(["AF3", "T7"], track={"type": "EEG-Quality"}))
    assert "only 1 samples a second" in recording_of(["RAW_TP9:uV"], file_hz=1.0).warnings[0]


def test_a_lost_channel_does_not_hide_that_the_others_are_in_volts():
    values = [np.full(1280, np.nan), 2e-5 * np.random.default_rng(0).standard_normal(1280)]
    assert "so volts are assumed" in recording_of(["O1", "O2"], values).warnings[0]


@pytest.mark.parametrize("rows", [np.repeat(np.arange(1280), 2), np.r_[:600, 550:1280]])
def test_rows_saved_twice_are_read_once(rows):
    values = 20 * np.random.default_rng(0).standard_normal(1280)
    recording = recording_of(["O1:uV"], values[rows], None, track={"stamps_s": rows / 128})
    assert (recording.signal("eeg").rate_hz, len(recording.warnings)) == (128, 1)
    np.testing.assert_array_equal(recording.signal("eeg").read(3, 1280)[0], values[3:])


def test_a_burst_that_shares_a_stamp_is_no_repeat():
    for values in (np.ones(400), np.repeat(np.arange(1, 41), 10) / 10):
        recording = recording_of(["GSR:uS"], values, None, track={"stamps_s": np.arange(400) // 4 * 1.0})
        assert recording.signal("eda").n_samples == 400


def test_a_rate_that_changes_is_told_and_stamps_that_fall_are_refused():
    stamps_s = np.r_[np.arange(640) / 128, 5 + np.arange(640) / 256]
    assert "between 128 and 256" in recording_of(["O1:uV"], track={"stamps_s": stamps_s}).warnings[0]
    with pytest.raises(LapselabError, match="backwards"):
        recording_of(["O1:uV"], track={"stamps_s": -np.arange(1280) / 128})


def test_numeric_markers_that_declare_a_rate_are_events(tmp_path):
    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    header = (
        b"<info><name>cues</name><type>Markers</type><channel_count>1</channel_count>"
        b"<nominal_srate>100</nominal_srate><channel_format>int32</channel_format></info>"
    )
    samples = b"\x01\x03" + b"".join(struct.pack("<Bdi", 8, code, code) for code in (1, 2, 7))
    chunks = [chunk(1, b"<info><version>1.0</version></info>"), chunk(2, bytes(4) + header)]
    (tmp_path / "a.xdf").write_bytes(b"".join([b"XDF:", *chunks, chunk(3, bytes(4) + samples)]))
    assert [event.name for event in read_recording(tmp_path / "a.xdf").events] == ["1", "2", "7"]


def test_a_setting_that_is_a_name_may_arrive_as_a_number():
    hints = Hints(time_column=1, encoding=1252)
    assert (hints.time_column, hints.encoding) == ("1", "1252")


def test_channels_that_say_nothing_wait_for_a_setting():
    assert not kinds_in(unknown := recording_of(["a", "b"]))
    assert "data.eeg" in unknown.warnings[-1]
    assert kinds_in(recording_of(["a", "b"], eeg="B", eda="a")) == {"eeg": ("b",), "eda": ("GSR",)}
    assert kinds_in(recording_of(["", ""], labels=["O1", "ECG"])) == {"eeg": ("O1",)}
    for hints in ({"eeg": "c"}, {"labels": "O1"}, {"unit": "furlong"}, {"streams": "another"}):
        with pytest.raises(LapselabError, match=next(iter(hints)).rstrip("s")):
            recording_of(["a", "b"], **hints)


@pytest.mark.parametrize(
    ("label", "value", "hints", "expected"),
    [
        ("Fz:mV", 0.02, {}, 20),
        ("Fz:uV", 0.02, {"unit": "mV"}, 20),
        ("GSR:kOhm", 250, {}, 4),
        ("skin:µS", 3, {}, 3),
        ("pupil:m", 0.004, {}, 4),
    ],
)
def test_units_are_converted_once(label, value, hints, expected):
    (signal,) = recording_of([label], np.full(64, float(value)), **hints).signals
    assert [signal.read(0, 64).mean() for _ in range(2)] == pytest.approx([expected] * 2)


def test_an_implausible_size_names_the_setting():
    noise = np.random.default_rng(0).standard_normal(1280)
    assert recording_of(["Fz:uV"], 20 * noise).warnings == ()
    for label, values in (
        ("Fz:uV", 2e-5 * noise),
        ("Fz:V", 20 * noise),
        ("GSR:uS", 400 + noise),
        ("pupil:mm", 60 + noise),
    ):
        (warning,) = recording_of([label], values).warnings
        assert "data.unit" in warning
    assert recording_of(["Fz"], 2e-5 * noise).signal("eeg").read(0, 1280).std() == pytest.approx(20, rel=0.1)


def test_a_stated_rate_fills_in_and_never_overrides_the_files_own():
    with pytest.raises(LapselabError, match=r"data\.rate_hz"):
        recording_of(["Fz:uV"], file_hz=None)
    assert recording_of(["Fz:uV"], file_hz=None, rate_hz=160).duration_s == 8
    kept = recording_of(["Fz:uV"], rate_hz=160)
    assert kept.duration_s == 10
    assert "not used" in kept.warnings[0]


@pytest.mark.parametrize("track", [{"runs": [(0, 0.0), (128 * 30, 32.0)]}, {"joins": [128 * 30]}])
def test_no_estimate_spans_a_gap_or_a_join(track):
    recording = recording_of(["O1:uV"], eeg([5] * 45, ["O1"]).samples, track=track)
    silent = [one.time_s for one in estimates_of(AlphaPower(), recording.blocks())[20:] if one.unavailable]
    assert {32, 33, 34} <= set(silent) <= set(range(31, 36))


def test_to_mne_and_back_keeps_samples_gaps_bad_channels_and_events():
    track = {"runs": [(0, 100.0), (640, 107.0)], "bad": ["O2"]}
    recording = recording_of(["O1:uV", "O2:uV"], marks=[Mark(108.0, "go", 0.5)], track=track)
    raw, samples = recording.to_mne(), recording.signal("eeg").read(0, 1280)
    assert (raw.n_times, raw.info["bads"]) == (128 * 12, ["O2"])
    np.testing.assert_allclose(
        raw.get_data(units="uV", reject_by_annotation="omit", verbose="error"), samples
    )
    back = from_mne(raw)
    assert Mark(8.0, "go", 0.5) in back.events
    assert back.signal("eeg").stream.channels == ("O1",)
    np.testing.assert_allclose(back.signal("eeg").read(0, 640), samples[:, :640])


def test_edf_agrees_with_mne(tmp_path):
    path = write_edf(tmp_path / "a.edf", eeg([0.01] * 5), unit="mV", limit=5)
    expected = mne.io.read_raw_edf(path, verbose="error").get_data()
    np.testing.assert_allclose(read_recording(path).to_mne().get_data(), expected, atol=1e-12)


def test_a_kind_whose_channels_are_all_bad_is_not_offered():
    recording = recording_of(["O1:uV", "GSR:uS"], track={"bad": ["GSR"]})
    assert {block.stream.kind for block in recording.blocks()} == {"eeg"}
    with pytest.raises(LapselabError, match="Every eda channel of file is marked bad"):
        recording.streams(["eda"])


def test_a_misspelt_hint_is_refused_with_the_right_name(tmp_path):
    with pytest.raises(LapselabError, match=r"Unknown setting 'rate'\. Did you mean rate_hz\?"):
        read_recording(tmp_path, rate=250)
    with pytest.raises(LapselabError, match="rate_hz cannot be -1"):
        read_recording(tmp_path, rate_hz=-1)
