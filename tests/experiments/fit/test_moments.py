"""The estimator on people whose statistics are linear in their traits, where the right answers are known."""

import numpy as np
import pandas as pd
import pytest

from lapselab.experiments.fit.linearised import Linearised
from lapselab.experiments.fit.moments import Moments, Point, are_different
from lapselab.experiments.fit.search import Search, SearchOptions
from lapselab.experiments.fit.slopes import Round, Slopes, slopes_at
from lapselab.experiments.priors import Prior

# Four statistics. The second and third settings do the same, and the last does nothing.
SLOPES = np.array([[2.0, 0, 0, 0], [1, 1, 1, 0], [0, 2, 2, 0], [0, 0, 0, 0]])
PRIORS = [Prior(name, 0.0, -2, 2, "linear") for name in "abcd"]


def people(scores, count, rng):
    """Their statistics are correlated."""
    noise = 0.8 * rng.standard_normal((count, 1)) + 0.6 * rng.standard_normal((count, 4))
    return pd.DataFrame(SLOPES @ scores + noise)


def fitted(real, rng, closely=True):
    point = Point(np.zeros(4), people(np.zeros(4), 1000, rng))
    moments = Moments(real, point.people, closely=closely)
    slopes = np.vstack([SLOPES / moments.units[:, None], 0 * SLOPES])
    return Linearised(moments, Slopes(slopes, 0 * slopes), [point], point.scores)


def searched(real, seed, bend=lambda values: values):
    """The whole search, on a simulator whose statistics are those of `people` after a `bend`."""

    def simulator(values, seeds, session):
        rng = seeds.stream("person")
        noise = 0.8 * rng.standard_normal() + 0.6 * rng.standard_normal(4)
        return dict(enumerate(bend(SLOPES @ [values.get(name, 0.0) for name in "abcd"] + noise)))

    search, everyone = Search("test", real, PRIORS, SearchOptions(150, seed, 1)), range(len(real))
    scores, posterior = search.run(simulator, everyone, search.point(simulator, everyone, np.zeros(4)), 8)
    gaps = (search.point(simulator, everyone, scores, 4).people.mean() - real.mean()) / real.std()
    return scores, posterior, gaps


@pytest.mark.parametrize("seed", range(2))
def test_intervals_hold_the_truth_as_often_as_they_claim(seed):
    rng, held = np.random.default_rng(seed), []
    for _ in range(150):
        truth = rng.standard_normal(4)
        posterior = fitted(people(truth, 20, rng), rng)
        held.append(np.abs(posterior.means - truth) < 1.96 * posterior.sds)
    assert 0.91 < np.mean(held) < 0.985 and np.mean(held, axis=0).min() > 0.88


def test_only_what_the_data_ask_for_is_changed():
    rng = np.random.default_rng(0)
    scores, posterior, _ = searched(people(np.array([1.5, 0, 0, 3]), 2000, rng), 0)
    assert scores == pytest.approx([1.5, 0, 0, 0], abs=0.08) and np.count_nonzero(scores) == 1
    assert posterior.informed == [0, 1, 2] and posterior.sds[3] == pytest.approx(1)
    # Only their sum is known, so each keeps half of its variance.
    assert posterior.sds[1] == pytest.approx(0.5**0.5, abs=0.02)


def test_a_small_study_of_the_usual_people_moves_less_than_its_own_chance():
    rng = np.random.default_rng(0)
    studies = [people(np.zeros(4), 20, rng) for _ in range(300)]
    moved = np.array([SLOPES @ fitted(one, rng).next_scores() for one in studies])
    assert moved.std() < 0.5 * 20**-0.5 and np.mean(~moved.any(axis=1)) > 0.2


def test_usual_people_are_seldom_taken_to_differ_and_are_then_left_alone():
    rng = np.random.default_rng(0)
    usual = people(np.zeros(4), 200, rng)
    studies = [people(np.zeros(4), 20, rng) for _ in range(100)]
    assert np.mean([are_different(one, usual) for one in studies]) < 0.1
    assert np.mean([fitted(one, rng, closely=False).next_scores().any() for one in studies]) < 0.15
    assert are_different(people(np.array([0.8, 0, 0, 0]), 20, rng), usual)


def test_the_search_arrives_although_the_simulator_is_far_from_linear():
    def bend(values):
        return np.exp(values / 3)

    real = bend(people(np.array([-1.5, 1, 1, 0]), 400, np.random.default_rng(1)))
    scores, _, gaps = searched(real, 1, bend)
    assert gaps.abs().max() < 0.3 and [scores[0], scores[1] + scores[2]] == pytest.approx([-1.5, 2], abs=0.2)


def test_draws_scatter_as_repeated_fits_do_and_keep_what_the_data_cannot_resolve():
    rng = np.random.default_rng(0)
    repeated = [fitted(people(np.zeros(4), 20, rng), rng) for _ in range(150)]
    drawn = np.vstack([one.deviations(20, rng) for one in repeated]).std(axis=0)
    assert drawn[0] == pytest.approx(np.std([one.means[0] for one in repeated]), rel=0.3)
    assert drawn[1:] == pytest.approx([0.5**0.5, 0.5**0.5, 0], abs=0.04)


def test_a_person_with_many_sessions_counts_once_and_a_missing_value_is_not_filled_in():
    rng = np.random.default_rng(0)
    real, simulated = people(np.zeros(4), 40, rng).set_axis(np.arange(40) // 4), people(np.zeros(4), 100, rng)
    real.iloc[:20, 0] = np.nan
    moments = Moments(real, simulated)
    assert moments.standard_errors[:2] ** 2 == pytest.approx([1 / 5, 1 / 10])
    assert moments.residuals(simulated)[0] * moments.units[0] == pytest.approx(
        real.iloc[20:, 0].mean() - simulated[0].mean()
    )


def test_slopes_are_found_and_noise_is_not_taken_for_one():
    rng = np.random.default_rng(0)
    before, steps = people(np.zeros(4), 400, rng), rng.choice([-0.5, 0.5], (400, 4))
    below, after = before - steps @ SLOPES.T, before + steps @ SLOPES.T + 0.6 * rng.standard_normal((400, 4))
    after.iloc[:50, 0] = np.nan
    slopes = slopes_at(
        Point(np.zeros(4), before), np.ones(4), PRIORS, [Round(np.zeros(4), steps, below, after)]
    ).values
    assert slopes[:4] == pytest.approx(SLOPES, abs=0.13)
    assert np.count_nonzero(slopes[:4][SLOPES == 0]) <= 1


def test_a_spread_widens_a_statistic_by_its_share_of_the_variance():
    rng, spread = np.random.default_rng(0), Prior("a_sd", 0.3, 0.1, 0.9, spread_of=("a",))
    before, steps = people(np.zeros(4), 4000, rng), rng.choice([-0.5, 0.5], (4000, 4))
    rounds = [
        Round(
            np.zeros(5),
            np.column_stack([steps, np.zeros(4000)]),
            before - steps @ SLOPES.T,
            before + steps @ SLOPES.T,
        )
    ]
    slopes = slopes_at(Point(np.zeros(5), before), np.ones(4), [*PRIORS, spread], rounds).values
    assert slopes[4:, 4] == pytest.approx((0.3 * SLOPES[:, 0]) ** 2 * spread.sd, rel=0.1, abs=1e-6)
