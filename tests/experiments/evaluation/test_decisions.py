import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import confusion_matrix, roc_auc_score
from support import write_eegmat

import lapselab as ll
from lapselab.experiments.evaluation.decisions import FALSE_POSITIVE_RATES, confusion, roc_curves
from lapselab.experiments.evaluation.scoring import auc


def person(seed, count, missing=0.0):
    rng = np.random.default_rng(seed)
    labels = rng.integers(2, size=count)
    risks = np.where(rng.random(count) < missing, np.nan, (rng.random(count) + 0.4 * labels).round(1))
    return pd.DataFrame({"label": labels, "risk": risks, "decision": np.where(risks > 0.7, 1, 0 * risks)})


@pytest.mark.parametrize("seed", range(3))
def test_the_area_under_a_curve_is_the_auc_with_ties_and_missing_estimates(seed):
    whole, patchy = person(seed, 200), person(seed, 200, missing=0.3)
    areas = np.trapezoid(roc_curves([whole, patchy], 1)[1], FALSE_POSITIVE_RATES)
    expected = roc_auc_score(whole.label, whole.risk), auc(patchy.label == 1, patchy.risk)
    assert areas == pytest.approx(expected, abs=0.002) and expected[1] < expected[0] - 0.05


def test_each_person_counts_the_same_in_the_confusion_matrix():
    people = [person(0, 30), person(1, 900)]
    own = [confusion_matrix(one.label, one.decision, normalize="true") for one in people]
    np.testing.assert_allclose(confusion(people, ["rest", "sums"]), np.mean(own, axis=0))
    patchy = confusion([person(0, 900, missing=0.3)], ["rest", "sums"])
    assert patchy["no estimate"].mean() == pytest.approx(0.3, abs=0.05) and np.allclose(patchy.sum(axis=1), 1)


def test_the_classes_have_their_own_names_and_fresh_people_took_no_part_in_tuning(tmp_path):
    data, estimator = ll.Eegmat(write_eegmat(tmp_path, people=6)), ll.BandPower(channels=["O1"])
    tuning, fresh = (ll.evaluate(estimator, data, subset=one, jobs=1) for one in ("tuning", "fresh"))
    assert (len(tuning.people), len(fresh.people)) == (4, 2)
    assert not set(tuning.people.person) & set(fresh.people.person)
    (matrix,) = (one.figure.axes[0] for one in fresh.report.sections if one.title == "Confusion matrix")
    assert [one.get_text() for one in matrix.get_yticklabels()] == ["rest", "arithmetic"]
