"""Parameters are chosen by their names and groups, so a renamed one would drop out unnoticed."""

from itertools import chain

import pytest

import lapselab as ll
from lapselab.experiments.fit.candidates import OF_CHOICES, SIGNS_OF, SIZES, UNSEEN, candidates
from lapselab.experiments.priors import GROUPS_OF_SIGNALS, OF_ACTIONS
from lapselab.experiments.realism.study.matching import Matching
from lapselab.experiments.sensitivity.worlds import ALWAYS_AT_WORK, UNCHECKED
from lapselab.operators.traits import default_parameters


def test_every_filter_matches_a_parameter():
    table = default_parameters()
    for end in (*UNSEEN, *SIZES):
        assert any(name.endswith(end) for name in table), end
    for start in chain(OF_CHOICES, *OF_ACTIONS.values()):
        assert any(name.startswith(start) for name in table), start
    for word in chain(*SIGNS_OF.values()):
        assert any(word in name for name in table), word
    assert set(chain(ALWAYS_AT_WORK, *GROUPS_OF_SIGNALS.values())) <= {one.group for one in table.values()}
    assert set(UNCHECKED) <= {one.source for one in table.values()}


@pytest.mark.parametrize(
    ("task", "signs"), [("rest", set()), ("stroop", {"pupil_load_mm", "pupil_stress_mm"})]
)
def test_a_states_signs_may_change_only_if_the_study_contrasts_that_state(task, signs):
    scenario = ll.load_scenario(f"task={task}", "sensors/eeg=none", "sensors/eda=none", "sensors/pupil=tobii")
    matching = Matching(ll.Simulated(scenario, n_operators=6), scenario)
    names = {one.short_name for one in candidates(matching.comparisons(1)[-1], matching.scenario)}
    assert "pupil_mm" in names
    assert names & {"pupil_load_mm", "pupil_stress_mm", "pupil_drowsy_mm"} == signs
