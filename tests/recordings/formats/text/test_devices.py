import zipfile

import numpy as np
import pytest

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.recordings.contents import Hints, Mark
from lapselab.recordings.formats import text
from lapselab.recordings.formats.text import e4

NAN = float("nan")


@pytest.fixture
def read(tmp_path):
    def read(*lines, name="file.txt", encoding="utf-8", **hints):
        (tmp_path / name).write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
        return text.read(tmp_path / name, Hints(**hints))

    return read


@pytest.fixture
def real(real_data):
    return lambda name: text.read(real_data.parent / name, Hints())


def values(track):
    return track.samples(range(len(track.channels)), 0, track.n_samples)


def same(track, expected):
    np.testing.assert_array_equal(values(track), expected)


def elapsed_s(track):
    return pytest.approx(track.stamps_s - track.stamps_s[0], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "kind", "shape", "rate_hz", "first", "mean", "n_marks"),
    [
        ("imotions/v7_balert.txt", "EEG", (9, 1426), 256, 20.63268, -41.837, 2),
        ("openbci/gui_v4_cyton.txt", "EEG", (8, 3000), 250, 61379.36, 64642.9, 0),
        ("openbci/gui_v6_cyton.txt", "EEG", (8, 3000), 250, 61379.36, 64642.9, 0),
        ("muse-lsl/with_markers.csv", "EEG", (4, 4000), 256, 35.645, 36.859, 25),
        ("shimmer/consensys_semicolon.csv", "EDA", (1, 90), None, 2.49304, 2.46058, 0),
        ("empatica-e4/b/EDA.csv", "EDA", (1, 133), 4, 0, 0.00104054, 4),
        ("tobii/prolab_full.tsv", "Pupil", (2, 1298), None, 2.6, 3.2488, 5),
    ],
)
def test_real_exports(real, name, kind, shape, rate_hz, first, mean, n_marks):
    contents = real(f"formats/{name}")
    track, *others = contents.tracks
    signal = values(track)[[channel.type == kind for channel in track.channels]]
    assert (signal.shape, track.rate_hz, len(contents.marks)) == (shape, rate_hz, n_marks)
    assert (signal[0, 0], np.nanmean(signal[0])) == pytest.approx((first, mean), rel=2e-5)
    assert {channel.type for one in others for channel in one.channels} <= {"other"}
    assert not contents.warnings


def test_real_tables_and_wristbands(real):
    (eyes,) = real("data/eyes/S002_open.csv").tracks
    assert (values(eyes).shape, values(eyes)[0, 0], eyes.stamps_s) == ((13, 9600), -76, None)
    for person in range(2, 13, 2):
        assert real(f"data/eda/S{person:02}/EDA.csv").tracks[0].channels == (Channel("EDA", "EDA", "uS"),)


IMOTIONS_6 = [
    "Name\tStimulusName\tEventSource\tTimestamp\tPupilLeft\tPupilRight\t"
    "ValidityLeft\tValidityRight\tAF3_Value\t"
    "GSR CAL (kOhms) (Arm)\tGSR CAL (µSiemens) (Arm)\tMarkerText",
    "P\tcat\tShimmer Arm\t20170826_235959980\t\t\t\t\t\t500\t2\t",
    "P\tcat\tET|Shimmer Arm\t20170826_235959990\t3.5\t-1\t0\t4\t\t250\t4\tgo",
    "P\tdog\tEmotivEEG\t20170827_000000000\t3.5\t-1\t0\t4\t4200.5\t250\t4\t",
    "P\tdog\tET\t20170827_000000010\t3.25\t9\t0\t2\t4200.5\t250\t4\t",
]


@pytest.mark.parametrize(
    ("change", "encoding"), [(str, "cp1252"), (str.upper, "utf-16"), (str.lower, "utf-8")]
)
def test_old_imotions_rows_count_only_for_their_sources(read, change, encoding):
    contents = read(*map(change, IMOTIONS_6), encoding=encoding)
    eeg, eda, pupil = contents.tracks
    same(eeg, [[4200.5]])
    same(eda, [[2, 4]])
    same(pupil, [[3.5, 3.25], [NAN, NAN]])
    assert (eda.channels[0].unit, elapsed_s(pupil)) == ("uS", [0, 0.02])
    assert [mark.name.lower() for mark in contents.marks] == ["cat", "go", "dog"]


def test_an_export_of_several_sensors_says_why_it_needs_its_times(read):
    with pytest.raises(LapselabError, match=r"only the times tie .* Choose from: .*Timestamp"):
        read(*IMOTIONS_6, time_column="none", rate_hz=100)


def test_imotions_respondents_are_not_joined(read):
    with pytest.raises(LapselabError, match="line 6: Name 'Q' follows 'P'"):
        read(*IMOTIONS_6, "Q" + IMOTIONS_6[-1][1:])


def test_new_imotions_devices_have_their_own_cells(read):
    contents = read(
        "\ufeff#INFO",
        "#Category,Timestamp,,,,GSR,,ET,ET,,EEG,,EEG Decon",
        "#Unit,Millisecond,,,,Microsiemens,,Millimeter,Millimeter,,Microvolt,,Microvolt",
        "#DATA",
        "Row,Timestamp,EventSource,SlideEvent,EventSource,GSR Conductance CAL,EventSource,ET_PupilLeft,"
        "ET_PupilRight,EventSource,POz,EventSource,POz",
        "1,0,1,StartMedia,,,,,,,,,",
        "2,2.5,,,1,2.5,,,,1,-7,,",
        "3,4,,,,,1,-1,-1,,,1,-6",
        "4,10,,,1,2.75,1,3.5,3.25,1,8,,",
    )
    eda, pupil, eeg, copy = contents.tracks
    same(eda, [[2.5, 2.75]])
    same(pupil, [[NAN, 3.5], [NAN, 3.25]])
    same(eeg, [[-7, 8]])
    assert (eeg.channels, copy.channels[0].type) == ((Channel("POz", "EEG", "Microvolt"),), "other")
    assert (eda.stamps_s.tolist(), contents.marks) == ([0.0025, 0.01], [Mark(0, "StartMedia")])


def test_shimmer_with_formatted_stamps_and_only_resistance(read):
    contents = read(
        "S_1_Timestamp_FormattedUnix_CAL\tS_1_GSR_UNCAL\tS_1_GSR_Skin_Resistance_CAL\tS_1_Event_Marker_CAL\t",
        "yyyy/mm/dd hh:mm:ss.000\tno_units\tkOhms\tno_units\t",
        *(f"2020/07/28 10:56:50.{row}00\t1150\t400,5\t{[-1, 2, -1][row]}\t" for row in range(3)),
    )
    skin = contents.tracks[0]
    same(skin, [[400.5] * 3])
    assert (skin.channels[0][1:], elapsed_s(skin)) == (("EDA", "kOhms"), [0, 0.1, 0.2])
    assert contents.marks == [Mark(skin.stamps_s[1], "2")]


def test_each_shimmer_in_a_file_has_its_own_stamps(read):
    names = ",".join(f"{one}_Timestamp_CAL,{one}_GSR_Skin_Conductance_CAL" for one in "AB")
    first, second = read("sep=,", names, "ms,uS,ms,uS", "0,1.5,5,2.5", "20,1.5,25,2.5", "40,1.5,,").tracks
    assert (first.stamps_s.tolist(), second.stamps_s.tolist()) == ([0, 0.02, 0.04], [0.005, 0.025])


def test_shimmer_capture_has_four_rows_of_header(read):
    header = ["S\tS\tS", "Timestamp\tGSR\tGSR", "CAL\tRAW\tCAL", "mSecs\tno units\tkOhms"]
    skin = read(*header, "0\t1150\t55.5", "20\t1149\t56.5").tracks[0]
    same(skin, [[55.5, 56.5]])
    assert (skin.channels[0][1:], skin.stamps_s.tolist()) == (("EDA", "kOhms"), [0, 0.02])


def test_uncalibrated_shimmer_counts_are_refused(read):
    with pytest.raises(LapselabError, match="calibrated"):
        read("S_Timestamp_Unix_CAL,S_GSR_UNCAL", "ms,no_units", "0,1150", "20,1150")


@pytest.mark.parametrize(
    ("name", "step"),
    [("Recording timestamp [μs]", 20_000), ("Recording timestamp", 20_000), ("RecordingTimestamp", 20)],
)
def test_tobii_glasses_rows_of_other_sensors_are_not_samples(read, name, step):
    contents = read(
        f"{name}\tSensor\tEvent\tPupil diameter right [mm]\tPupil diameter left [mm]",
        "0\t\tRecordingStart\t\t",
        f"{step}\tEye Tracker\t\t3,5\t2,5",
        f"{step + 1}\tGyroscope\t\t\t",
        f"{2 * step}\tEye Tracker\t\t\t",
        f"{3 * step}\tEye Tracker\t\t3,25\t",
    )
    same(contents.tracks[0], [[2.5, NAN, NAN], [3.5, NAN, 3.25]])
    assert contents.tracks[0].stamps_s.tolist() == [0.02, 0.04, 0.06]
    assert contents.marks == [Mark(0, "RecordingStart")]


STUDIO = [
    "RecordingName\tRecordingTimestamp\tStudioEvent\tStudioEventData\tPupilLeft\tPupilRight\tValidityLeft\tValidityRight",
    "R1\t5000\tImageStart\tcat.png\t\t\t\t",
    "R1\t5008\t\t\t3.10\t-1\t0\t4",
    "R1\t5016\t\t\t3.20\t3.90\t0\t3",
]


def test_tobii_studio(read):
    contents = read(*STUDIO)
    same(contents.tracks[0], [[3.1, 3.2], [NAN, NAN]])
    assert contents.marks == [Mark(5, "ImageStart cat.png")]


@pytest.mark.parametrize("start", ["R2\t9000", "R1\t0"])
def test_tobii_recordings_are_not_joined(read, start):
    with pytest.raises(LapselabError, match=r"line 5.*one file for each recording"):
        read(*STUDIO, start + "\t\t\t3.20\t3.90\t0\t0", time_unit="ms")


def openbci_rows(n_channels, counter, end):
    return [f"{count}, " + f"{row + 0.5:.2f}, " * n_channels + end(row) for row, count in enumerate(counter)]


@pytest.mark.parametrize("n_channels", [4, 8, 16])
@pytest.mark.parametrize(
    ("end", "step_s"),
    [
        (lambda row: "0.0, 0.0, 0.0", None),
        (lambda row: f"0.0, 0.0, 0.0, 12:00:53.{row * 4:03}", 0.004),
        (lambda row: f"0.0, 0.0, 0.0, 12:00:53.{row * 4:03}, 1.55794E+12", 0.004),
        (lambda row: f"0.0, 0.0, 0.0, 00:53.3, {1557936053000 + row * 4}", 0.004),
    ],
)
def test_openbci_without_names(read, n_channels, end, step_s):
    rows = openbci_rows(n_channels, range(6), end)
    eeg, aux = read("%OpenBCI Raw EEG Data", "%", "%Sample Rate = 250.0 Hz", *rows).tracks
    same(eeg, [np.arange(6) + 0.5] * n_channels)
    assert (set(eeg.channels), eeg.rate_hz, len(aux.channels)) == ({Channel("", "EEG", "uV")}, 250, 3)
    assert eeg.stamps_s is None if step_s is None else elapsed_s(eeg) == np.arange(6) * step_s


def test_openbci_with_decimal_commas_between_commas(read):
    rows = [row.replace(".", ",") for row in openbci_rows(8, range(6), lambda row: "0.0, 0.0, 0.0")]
    same(read("%OpenBCI Raw EEG Data", "%Sample Rate = 250.0 Hz", *rows).tracks[0], [np.arange(6) + 0.5] * 8)


def test_openbci_daisy_with_a_row_of_zeros_a_loss_and_a_marker(read):
    names = ", ".join(
        ["Sample Index", *(f"EXG Channel {one}" for one in range(16)), "Timestamp", "Marker Channel"]
    )
    counter = [248, 250, 252, 254, 0, 4, 6, 8]
    rows = openbci_rows(16, counter, lambda row: f"{1.6e9 + row / 125}, {3.0 * (row == 2)}")
    contents = read(
        "%OpenBCI Raw EXG Data", "%Sample Rate = 125 Hz", names, rows[0].replace("0.50", "0.0"), *rows[1:]
    )
    (eeg,) = contents.tracks
    same(eeg, [[NAN, *np.arange(1, 8) + 0.5]] * 16)
    assert eeg.numbers.tolist() == [0, 1, 2, 3, 4, 6, 7, 8]
    assert contents.marks == [Mark(1.6e9 + 2 / 125, "3")]


@pytest.mark.parametrize("counter", [[197, 198, 199, 200, 0, 1, 2], [1, 1, 2, 2, 3, 3]])
def test_a_ganglions_counter_shows_no_false_losses(read, counter):
    assert read("%OpenBCI", *openbci_rows(4, counter, lambda row: "0, 0, 0")).tracks[0].numbers is None


def test_an_openbci_header_that_claims_too_many_channels_is_refused(read):
    with pytest.raises(LapselabError, match="16 channels"):
        read("%OpenBCI", "%Number of channels = 16", *openbci_rows(8, range(3), lambda row: "0, 0, 0"))


@pytest.mark.parametrize("names", ["X,Y,Z", "PPG1,PPG2,PPG3"])
def test_a_muses_other_sensors_are_not_eeg(read, names):
    (track,) = read(
        f"timestamps,{names}", *(f"{1.6e9 + row / 52:.3f},1.5,2.5,3.5" for row in range(9))
    ).tracks
    assert {channel.type for channel in track.channels} == {"other"}


@pytest.mark.parametrize(
    ("name", "lines", "label"),
    [
        ("x.csv", ["1551453301.000000", "4.000000", "30.123456"], "EDA"),
        ("temp.csv", ["1551453301,000000", "4,000000", "1,234"], "EDA"),
        ("x.csv", ["2019-03-01 15:15:01", "4.0", "0.5"], "EDA"),
        ("x.csv", ["1551453301.000000", "4.000000", "31.25"], "TEMP"),
        ("TEMP.csv", ["1551453301.000000", "4.000000", "382.18", "382.18"], "TEMP"),
        ("EDA.csv", ["1551453301.000000", "1.000000", "61.00"], "HR"),
        ("x.csv", ["1551453301.00", "64.000000", "-0.02"], "BVP"),
        ("x.csv", ["1551453301.0, 1551453301.0, 1551453301.0", "32.0, 32.0, 32.0", "-1,65,5"], "ACC 1"),
    ],
)
def test_only_the_e4s_conductance_is_eda(read, name, lines, label):
    (track,) = read(*lines, name=name).tracks
    assert track.channels[0][:2] == (label, "EDA" if label == "EDA" else "other")
    assert (track.runs, track.n_samples) == (((0, 1551453301),), len(lines) - 2)


@pytest.mark.parametrize(
    "lines", [["1551453301.000000, IBI", "7.5,0.75"], ["1551453311.68", "1551453318.17"]]
)
def test_the_e4s_lists_are_refused(read, lines):
    with pytest.raises(LapselabError, match=r"name EDA\.csv"):
        read(*lines)


def test_an_e4_archive_gives_conductance_and_its_own_tags(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "session.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("EDA.csv", "1551453301.0\n4.0\n" + "0.25\n" * 8)
        archive.writestr("tags.csv", "1551453302.5\n1651453302.5\n")
    contents = text.read(tmp_path / "session.zip", Hints())
    same(contents.tracks[0], [[0.25] * 8])
    assert contents.marks == [Mark(1551453302.5, "tag")]
    assert "outside" in contents.warnings[0]
    monkeypatch.setattr(e4, "LARGEST_UNPACKED_BYTES", 10)
    with pytest.raises(LapselabError, match="limit"):
        e4.read_archive(tmp_path / "session.zip", Hints())


def test_openbci_markers_follow_the_files_rate_as_its_samples_do(read):
    rows = openbci_rows(1, range(6), lambda row: str(int(row == 5)))
    header = ("%Sample Rate = 250 Hz", "Sample Index, EXG Channel 0, Marker Channel")
    assert read(*header, *rows, rate_hz=125).marks == [Mark(0.02, "1")]


def test_openbci_stamps_can_be_set_aside(read):
    rows = openbci_rows(1, range(6), lambda row: str(1.6e9 + row / 250))
    header = ("%Sample Rate = 250 Hz", "Sample Index, EXG Channel 0, Timestamp")
    (eeg,) = read(*header, *rows, time_column="none").tracks
    assert (eeg.stamps_s, eeg.rate_hz, eeg.n_samples) == (None, 250, 6)
