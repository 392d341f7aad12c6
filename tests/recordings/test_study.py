"""From a study's files to people, classes and labelled stretches."""

import pytest

from lapselab.recordings.labels import ordered_classes


@pytest.mark.parametrize(
    "names",
    ["rest1,task", "resting_state,low,high", "lowLoad,highLoad", "baseline 2,easy", "no stress,stress"],
)
def test_a_word_within_a_name_orders_the_classes(names):
    names, warnings = names.split(","), []
    assert (ordered_classes(names[::-1], warnings), warnings) == (tuple(names), [])


@pytest.mark.parametrize("names", ["low,high,very high", "sums1,reading2", "2back,video"])
def test_an_order_that_the_names_do_not_tell_is_doubted(names):
    warnings = []
    ordered_classes(names.split(","), warnings)
    assert "data.classes" in warnings[0]
