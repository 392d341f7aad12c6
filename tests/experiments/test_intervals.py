import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lapselab.experiments.intervals import Interval, bootstrap_interval, t_interval


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=40, unique=True))
def test_the_t_interval_equals_scipys(values):
    expected = np.mean(values), *stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert t_interval([*values, math.nan]) == pytest.approx(expected, abs=1e-9)


def test_the_bootstrap_is_repeatable_and_near_the_t_interval_for_normal_values():
    values = np.random.default_rng(0).standard_normal(18)
    assert bootstrap_interval(values) == bootstrap_interval(values)
    assert bootstrap_interval(values) == pytest.approx(t_interval(values), abs=0.03)


@pytest.mark.parametrize("interval", [t_interval, bootstrap_interval])
def test_fewer_than_two_people_give_no_bounds(interval):
    assert interval([0.25, math.nan]).text(".2f") == "0.25"
    assert interval([]).text(".2f") == "not defined"


def test_an_interval_as_text():
    assert Interval(0.2, -0.1, 0.5).text(".0f", 100) == "20 (-10 to 50)"
