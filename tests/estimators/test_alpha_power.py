import numpy as np
import pytest
from support import eeg, estimates_of

from lapselab import AlphaPower, Block, Stream


@pytest.mark.parametrize(("rise_db", "threshold_db"), [(-6, 3), (2.8, 3), (3.2, 3), (5, 6), (7, 6)])
def test_it_alarms_when_alpha_is_the_threshold_over_the_baseline(rise_db, threshold_db):
    block = eeg([30] * 20 + [30 * 10 ** (rise_db / 20)] * 5)
    last = estimates_of(AlphaPower(threshold_db=threshold_db), [block])[-1]
    assert last.details["alpha_db"] == pytest.approx(rise_db, abs=0.1)
    assert last.alarming == (rise_db > threshold_db)


def test_power_outside_its_band_is_ignored():
    last = estimates_of(AlphaPower(band_hz=(15, 40)), [eeg([1] * 20 + [100] * 5)])[-1]
    assert abs(last.details["alpha_db"]) < 1


def test_it_tells_closed_eyes_from_open_ones_in_real_people(real_data):
    shares = []
    for path in sorted((real_data / "eyes").glob("*_open.csv")):
        files = path, path.with_name(path.name.replace("open", "closed"))
        samples = np.vstack([np.loadtxt(file, delimiter=",", skiprows=1) for file in files]).T
        stream = Stream("eeg", tuple(path.read_text().partition("\n")[0].split(",")), 160.0)
        estimates = estimates_of(AlphaPower(), [Block(stream, 0.0, samples)], baseline_s=30)
        alarms = [one.alarming for one in estimates]
        shares.append((np.mean(alarms[30:60]), np.mean(alarms[60:])))
    eyes_open, eyes_closed = np.mean(shares, axis=0)
    print(f"{len(shares)} people: over the threshold in {eyes_closed:.3f} closed, {eyes_open:.3f} open")
    assert eyes_closed == pytest.approx(0.75, abs=0.1)
    assert eyes_open == pytest.approx(0.1, abs=0.05)
