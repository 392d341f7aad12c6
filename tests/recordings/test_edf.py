import mne
import numpy as np
import pytest
from support import eeg, write_edf

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Stream
from lapselab.recordings.edf import read_eeg

SOURCE = eeg([50, 50, 50], ["EEG O2", "ECG ECG", "EEG T3", "EEG A2-A1"])


@pytest.mark.parametrize(("unit", "in_uv"), [("uV", 1), ("mV", 1000)])
def test_scalp_channels_come_in_file_order_and_microvolts(tmp_path, unit, in_uv):
    block = read_eeg(write_edf(tmp_path / "é 'x'.edf", SOURCE, unit))
    assert block.stream == Stream("eeg", ("O2", "T7"), 128.0)
    np.testing.assert_allclose(block.samples / in_uv, SOURCE.samples[[0, 2]], atol=0.01)


def test_a_real_file_reads_as_in_mne(real_data):
    path = real_data / "eegmat" / "Subject00_2.edf"
    block, raw = read_eeg(path), mne.io.read_raw_edf(path, verbose="error")
    assert (len(block.stream.channels), block.stream.rate_hz, block.end_s) == (19, 500, 62)
    expected = raw.get_data("EEG T5", units="uV")[0]
    np.testing.assert_allclose(block.samples[block.stream.channels.index("P7")], expected)


@pytest.mark.parametrize("kept", [0, 100, 256, 700, 1280, 2304, -1])
def test_a_file_cut_off_anywhere_is_refused(tmp_path, kept):
    path = write_edf(tmp_path / "cut.edf", SOURCE)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(LapselabError, match=r"cut\.edf .*cut off"):
        read_eeg(path)


@pytest.mark.parametrize(
    ("at", "junk"), [(0, b"<html>"), (184, b"9999"), (252, b"0 "), (252, b"-1"), (680, b"x")]
)
def test_a_damaged_header_is_refused(tmp_path, at, junk):
    path = write_edf(tmp_path / "bad.edf", SOURCE)
    content = path.read_bytes()
    path.write_bytes(content[:at] + junk + content[at + len(junk) :])
    with pytest.raises(LapselabError, match=r"bad\.edf"):
        read_eeg(path)


def test_a_file_without_eeg_says_what_it_has(tmp_path):
    with pytest.raises(LapselabError, match=r"no EEG channel\. It has ECG"):
        read_eeg(write_edf(tmp_path / "heart.edf", eeg([1], ["ECG"])))
