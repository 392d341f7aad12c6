import dataclasses
import pkgutil

import numpy as np
import pytest
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Stream
from lapselab.experiments.presets import CONF
from lapselab.recordings.channels import lay_out
from lapselab.sensors.grid import Grid
from lapselab.sensors.lsl import LslDevice
from lapselab.sensors.lsl_link import Offer, SenderClock
from lapselab.sensors.markers import LslMarkers

BALERT = "Epoch Offset Hour Min Sec MilliSec EKG POz Fz Cz C3 C4 F3 F4 P3 P4"
MUSE = "TP9 AF7 AF8 TP10 Right_AUX"
TOBII = "left_x left_y left_pupil right_x right_y right_pupil"
PUPIL_LABS = "confidence norm_pos_x diameter0_2d diameter1_2d diameter0_3d diameter1_3d"


def channels(labels, unit=""):
    return [Channel(label, "", unit) for label in labels.split()]


def layout_of(kind, labels, unit="", **settings):
    return lay_out(kind, channels(labels, unit), np.empty((0, len(labels.split()))), **settings)


def configured(*overrides):
    with initialize_config_dir(str(CONF), version_base=None):
        config = compose("live", ["task=stroop", *overrides])
    nodes = OmegaConf.to_container(config.sensors) | {"markers": OmegaConf.to_container(config.markers)}
    return {key: pkgutil.resolve_name(node.pop("_target_"))(**node) for key, node in nodes.items() if node}


def test_yaml_defaults_equal_the_python_defaults():
    expected = [LslDevice(kind=kind, optional=kind != "eeg") for kind in ("eeg", "eda", "pupil")]
    made = configured("sensors=lsl", "markers=lsl").values()
    assert list(map(dataclasses.asdict, made)) == list(map(dataclasses.asdict, [*expected, LslMarkers()]))


@pytest.mark.parametrize(
    ("override", "kind", "labels", "names", "rows"),
    [
        ("sensors=balert", "eeg", BALERT, "F3 Fz F4 C3 Cz C4 P3 POz P4", [12, 8, 13, 10, 9, 11, 14, 7, 15]),
        ("sensors/eeg=lsl_muse", "eeg", MUSE, "TP9 AF7 AF8 TP10", [0, 1, 2, 3]),
        ("sensors/pupil=lsl_tobii", "pupil", TOBII, "left right", [2, 5]),
        ("sensors/pupil=lsl_pupil_labs", "pupil", PUPIL_LABS, "left right", [5, 4]),
    ],
)
def test_presets_and_the_guess_without_them(override, kind, labels, names, rows):
    device = configured(override)[kind]
    layout = layout_of(kind, labels, device.unit, wanted=device.channels, counter=device.counter)
    assert (layout.names, layout.rows, layout.notes) == (tuple(names.split()), rows, [])
    assert sorted(layout_of(kind, labels).rows) == sorted(rows)


BLUEMUSE = "MuseS-1A2B (00:55:da:b0:1a:2b)"
RELAY = [("pupil_capture", "Gaze", "lab"), ("pupil_capture_pupillometry_only", "Gaze", "lab")]
BY_BLUEMUSE = [(f"{BLUEMUSE} PPG", "PPG", "lab"), (f"{BLUEMUSE} EEG", "EEG", "lab"), ("Museum", "EEG", "lab")]
OLD_TOBII = [("Other", "Eyetracker", "lab"), ("Tobii", "Eyetracker", "lab")]


@pytest.mark.parametrize(
    ("overrides", "kind", "streams", "chosen"),
    [
        ("sensors=lsl", "pupil", [*RELAY, ("pupil_capture_fixations", "Fixations", "lab")], [0]),
        ("sensors/pupil=lsl_pupil_labs", "pupil", RELAY, [0]),
        (f"sensors=lsl sensors.pupil.name={RELAY[1][0]}", "pupil", RELAY, [1]),
        ("sensors=lsl", "pupil", RELAY[1:], [0]),
        ("sensors=lsl", "pupil", [*RELAY, (RELAY[1][0], "Gaze", "next door")], [0, 2]),
        ("sensors/eeg=lsl_muse", "eeg", BY_BLUEMUSE, [1]),
        ("sensors/eeg=lsl_muse", "eeg", [*BY_BLUEMUSE, ("Muse", "EEG", "lab")], [1, 3]),
        ("sensors/pupil=lsl_tobii", "pupil", OLD_TOBII, [1]),
        ("sensors=lsl", "pupil", OLD_TOBII, [1]),
        ("sensors=lsl sensors.pupil.type=Eyetracker", "pupil", OLD_TOBII[1:], [0]),
    ],
)
def test_streams_as_the_makers_apps_offer_them(overrides, kind, streams, chosen):
    offers = [Offer(*stream, "", str(uid), 6, 0.0, False, None) for uid, stream in enumerate(streams)]
    assert configured(*overrides.split())[kind].fitting(offers) == [offers[at] for at in chosen]


@pytest.mark.parametrize(
    ("kind", "labels", "names"),
    [
        ("eeg", "Timestamp Counter Interpolate AF3 T7 HardwareMarker Markers", "AF3 T7"),
        ("eeg", "FP1-Ref t5 A2-A1 VEOG", "Fp1 P7"),
        ("eeg", "A1 A2 B1 C1 AUX1 Trig1", "A1 A2 B1 C1"),
        ("eda", "PPG GSR_Resistance GSR_Conductance", "GSR"),
        ("pupil", "right left", "left right"),
    ],
)
def test_only_the_signal_is_taken(kind, labels, names):
    assert layout_of(kind, labels).names == tuple(names.split())


@pytest.mark.parametrize(
    ("kind", "unit", "value"),
    [
        *[("eeg", unit, 2e-6) for unit in ("0", "V", "Volts")],
        *[("eeg", unit, 2) for unit in ("-6", "µV", "μV", "microvolts", "")],
        ("eeg", "-3", 2e-3),
        ("eda", "0", 2e-6),
        ("eda", "µSiemens", 2),
        ("eda", "kΩ", 500),
        ("eda", "MOhm", 0.5),
        ("pupil", "m", 2e-3),
        ("pupil", "millimeters", 2),
    ],
)
def test_units(kind, unit, value):
    assert layout_of(kind, "Ch1", unit).samples(np.array([[value]])) == pytest.approx(2)


@pytest.mark.parametrize(("sd", "unit"), [(20e-6, "volts"), (20, "microvolts")])
def test_a_stream_without_labels_or_units(sd, unit):
    values = np.random.default_rng(0).normal(0, sd, (200, 2))
    layout = lay_out("eeg", [Channel()] * 2, values)
    assert layout.names == ("Ch1", "Ch2")
    assert layout.samples(values).std() == pytest.approx(20, rel=0.2)
    assert "sensors.eeg.labels" in layout.notes[0] and f"so {unit} are assumed" in layout.notes[1]


@pytest.mark.parametrize(
    ("kind", "labels", "unit", "message"),
    [
        ("pupil", "pupil", "pixels", "'pixels' cannot be converted"),
        ("pupil", "x y", "", "No channel looks like pupil"),
        ("eda", "GSR1 GSR2", "", "sensors.eda.channels"),
        ("eeg", "T3 T7", "", "Several channels are called T7"),
    ],
)
def test_what_cannot_be_guessed_is_refused(kind, labels, unit, message):
    with pytest.raises(LapselabError, match=message):
        layout_of(kind, labels, unit)


def test_a_lost_pupil_is_nan():
    layout = layout_of("pupil", "confidence pupil", least_confidence=0.6)
    samples = layout.samples(np.array([[1, 3], [0.5, 3], [1, -1], [1, 0], [1, np.nan], [np.nan, 3]]))
    assert np.isfinite(samples).tolist() == [[True] + [False] * 5]


@pytest.mark.parametrize("n_polls", [1, 37, 900])
def test_the_grid_keeps_gaps_however_it_is_polled(n_polls):
    stamps_s = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.025, 900))
    stamps_s[450:] += 1.0
    samples = np.array([stamps_s, np.where(np.abs(stamps_s - 2) < 0.1, np.nan, 3.0)])
    grid = Grid(Stream("pupil", ("left", "right"), 60.0))
    polls = np.array_split(np.arange(900), n_polls)
    blocks = [block for poll in polls for block in grid.blocks(samples[:, poll], stamps_s[poll])]
    times_s = np.hstack([block.start_s + np.arange(block.samples.shape[1]) / 60 for block in blocks])
    left, right = np.hstack([block.samples for block in blocks])
    assert left == pytest.approx(times_s, abs=0.5 / 60)
    assert [step for step in np.round(np.diff(times_s) * 60) if step != 1] == [pytest.approx(61, abs=2)]
    assert np.isnan(right).sum() == pytest.approx(12, abs=2)


def test_a_senders_clock_is_trusted_until_it_jumps():
    clock = SenderClock()
    stamps_and_arrivals_s = [(99.9, 100), (100, 120), (120, 120), (5000, 121), (5001, 122.5), (123, 123)]
    placed_s = [
        clock.placed(np.array([stamp], float), arrival)[0] for stamp, arrival in stamps_and_arrivals_s
    ]
    assert placed_s == pytest.approx([99.9, 100, 120, 121, 122, 123], abs=0.001)
