"""Parameters are chosen by their names and groups, so a renamed one would drop out unnoticed."""

from itertools import chain

from lapselab.experiments.fit.candidates import OF_CHOICES, SIZES, UNSEEN
from lapselab.experiments.priors import GROUPS_OF_SIGNALS, OF_ACTIONS
from lapselab.experiments.sensitivity.worlds import ALWAYS_AT_WORK, UNCHECKED
from lapselab.operators.traits import default_parameters


def test_every_filter_matches_a_parameter():
    table = default_parameters()
    for end in (*UNSEEN, *SIZES):
        assert any(name.endswith(end) for name in table), end
    for start in chain(OF_CHOICES, *OF_ACTIONS.values()):
        assert any(name.startswith(start) for name in table), start
    assert set(chain(ALWAYS_AT_WORK, *GROUPS_OF_SIGNALS.values())) <= {one.group for one in table.values()}
    assert set(UNCHECKED) <= {one.source for one in table.values()}
