import numpy as np
import pytest
from support import eeg, estimates_of

from lapselab import BandPower, Examples


@pytest.fixture(scope="session")
def examples():
    """Three people of very different gain, whose alpha halves in class 1."""
    people = []
    for person, size in enumerate([5, 20, 80]):
        block = eeg([size] * 50 + [size / 2] * 20, seed=person)
        rows = [
            one for one in estimates_of(BandPower(), [block]) if 20 < one.time_s <= 50 or one.time_s >= 54
        ]
        times_s, features = np.array([one.time_s for one in rows]), np.array([one.features for one in rows])
        people.append(Examples(str(person), (block.stream,), times_s, features, (times_s > 50).astype(int)))
    return people


@pytest.fixture(scope="session")
def trained(examples):
    estimator = BandPower()
    estimator.fit(examples)
    return estimator
