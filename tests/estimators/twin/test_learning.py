"""The twin's parts, on courses made here from known numbers."""

import numpy as np
import pytest
from scipy import signal, special, stats

from lapselab.estimators.twin import observations
from lapselab.estimators.twin.dynamics import learn_effects, learn_process
from lapselab.estimators.twin.error_model import learn_errors
from lapselab.estimators.twin.kernels import resample
from lapselab.estimators.twin.model import EFFECT_S, Effects, Model, OrnsteinUhlenbeck, Reading
from lapselab.estimators.twin.observation_model import learn_reading
from lapselab.estimators.twin.particles import Particles
from lapselab.estimators.twin.responsiveness import Responsiveness
from lapselab.estimators.twin.training_data import TimeCourse

LENGTH_S, WIDTH = 3000, observations.SOURCES["eeg"].start + 3
TONE, VISUAL, CONFIRM = (observations.CAUSES.index(name) for name in ("tone", "visual", "confirm"))
NO_EFFECTS = Effects(np.zeros(7), np.zeros(7), np.zeros((7, EFFECT_S + 1)))


def made_up(person):
    """A tone holds the level at 0.1 for 30 s, 60% of the time. A visual warning does nothing."""
    rng, kept = np.random.default_rng(person), np.exp(-1 / 40)
    shocks = np.sqrt(2 * (1 - kept**2)) * rng.standard_normal(LENGTH_S)
    levels = special.expit(0.5 + signal.lfilter([1], [1, -kept], shocks))
    rows = np.zeros((LENGTH_S, WIDTH))
    for second in range(100, LENGTH_S - 100, 120):
        cause = TONE if rng.random() < 0.5 else VISUAL
        rows[second, observations.BEGAN.start + cause] = 1
        if cause == TONE and rng.random() < 0.6:
            levels[second : second + 30] = 0.1
    before, confirming = np.append(levels[0], levels[:-1]), rng.random(LENGTH_S) < 0.5
    failed = rng.random(LENGTH_S) < special.expit(-3 + 3 * before - confirming)
    rows[:, observations.IN_FORCE.start + CONFIRM] = confirming
    rows[:, observations.ERRORS], rows[:, observations.RIGHT] = failed, ~failed
    rows[::10, observations.ONSETS], rows[:, observations.QUIET_S] = 1, np.arange(LENGTH_S) % 10
    rows[:, -3:] = rng.standard_normal((LENGTH_S, 3)) + before[:, None] * [4, 0, 0]
    return TimeCourse(str(person), rows, levels, levels > 0.5)


@pytest.fixture(scope="module")
def courses():
    return [made_up(person) for person in range(36)]


def test_it_learns_how_far_and_how_long_an_action_works(courses):
    effects = learn_effects(courses)
    # A nearer goal that holds more often looks much the same, so it is the mean fall that can be known.
    fall = (0.6 - effects.goals[TONE]) * effects.depths[TONE] * effects.holds[TONE, 1:30]
    assert fall == pytest.approx(0.6 * (0.6 - 0.1), abs=0.04)
    assert effects.depths[TONE] == pytest.approx(1, abs=0.15)
    assert effects.holds[TONE, 35:].max() < 0.1


def test_an_idle_action_is_not_taken_for_help_and_an_unseen_one_is_unknown(courses):
    effects = learn_effects(courses)
    assert (effects.depths[VISUAL] * effects.holds[VISUAL, :60]).mean() < 0.05
    assert effects.depths[CONFIRM] == 0


def test_it_learns_the_process_behind_the_actions(courses):
    process = learn_process(courses, learn_effects(courses))
    assert process.mean == pytest.approx(0.5, abs=0.2)
    assert process.variances.sum() == pytest.approx(2, rel=0.2)
    assert process.times_s[1] == pytest.approx(40, rel=0.3)


def test_it_learns_the_odds_of_an_error_and_when_trials_come(courses):
    errors, levels = learn_errors(courses), np.array([0.1, 0.5, 0.9])
    assert errors.log_odds(levels, 0.0) == pytest.approx(-3 + 3 * levels, abs=0.2)
    assert errors.helps[CONFIRM] == pytest.approx(-1, abs=0.1)
    assert errors.trials[0, 3, :20] == pytest.approx(1.0 * np.isin(np.arange(1, 21), (7, 17)), abs=0.01)


def test_a_reading_picks_the_telling_feature_and_knows_its_noise(courses):
    reading, _ = learn_reading(courses, "eeg")
    assert abs(reading.slopes[1:]).max() < 0.03 * reading.slopes[0]
    assert reading.mean[1] / reading.noise[0] == pytest.approx(4, rel=0.15)


def test_one_reading_gives_the_posterior_of_bayes_rule():
    process = OrnsteinUhlenbeck(np.zeros(1), np.array([0.5, 0.5]), np.full(2, 1e12), np.ones(1))
    reading = Reading(*np.ones((3, 1)), np.array([0.0, 2, 0]), np.zeros((3, 3)), np.full(2, 0.3))
    particles = Particles(Model(process, NO_EFFECTS, {"eeg": reading}, None), 40_000, np.zeros(1))
    particles.step(1.0, np.zeros(WIDTH), {"eeg": 1.6})
    log_odds = np.linspace(-8, 8, 4001)
    levels = special.expit(log_odds)
    posterior = stats.norm.pdf(log_odds) * stats.t.pdf(1.6, 6, loc=2 * levels, scale=0.3)
    posterior /= posterior.sum()
    assert particles.weights @ particles.levels == pytest.approx(posterior @ levels, abs=0.004)
    assert particles.bounds() == pytest.approx(
        levels[posterior.cumsum().searchsorted((0.05, 0.95))], abs=0.01
    )


def test_effects_fail_together_in_a_person_and_as_often_as_ever_in_all():
    rng, effects = np.random.default_rng(0), NO_EFFECTS._replace(consistency=np.array([0.4]))
    effects = effects._replace(personal=np.array([0.2]))
    people = Responsiveness(effects, 20_000)
    first, second = (people.draw(TONE, 0, rng.standard_normal(20_000), rng.random(20_000)) for _ in range(2))
    assert np.quantile(first, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.015)
    # The rank correlation of a Gaussian copula has a closed form.
    assert stats.spearmanr(first, second).statistic == pytest.approx(6 / np.pi * np.arcsin(0.3), abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("per_tone", [0.0, 0.1])
def test_it_learns_habituation_only_where_there_is_some(per_tone):
    def course(person):
        rng = np.random.default_rng(person)
        levels, rows = special.expit(1.5 + 0.2 * rng.standard_normal(LENGTH_S)), np.zeros((LENGTH_S, WIDTH))
        times_s = np.cumsum(rng.integers(25, 50 + 30 * (person % 8), 200))
        for number, second in enumerate(times_s[times_s < LENGTH_S]):
            rows[second, observations.BEGAN.start + TONE] = 1
            recent = np.exp((times_s[:number] - second) / 300).sum()
            if rng.standard_normal() < 0.6 - per_tone * recent:
                levels[second : second + 20] = 0.1
        return TimeCourse(str(person), rows, levels, levels > 0.5)

    assert learn_effects([course(one) for one in range(120)]).habituation[0] == pytest.approx(
        per_tone, abs=0.04
    )


def chance_of_holding(particles, cause):
    chosen = resample(particles.weights, 400, 0.5)
    ranks = particles.responsiveness.forecast(particles.time_s, chosen)(
        cause, np.random.default_rng(0).random(400)
    )
    return np.mean(ranks < 0.5)


def test_it_learns_which_action_works_in_this_person_and_that_it_wears_off():
    """Half of all warnings hold for 20 s. In this person, tones never do and flashes always."""
    holds = np.zeros((7, EFFECT_S + 1))
    holds[[TONE, VISUAL], 1:21] = 0.5
    effects = Effects(
        np.zeros(7), np.ones(7), holds, np.zeros(7), *map(np.array, ([0.4], [0.2], [0.1, 0.01, 0]))
    )
    process = OrnsteinUhlenbeck(np.array([2.0]), np.array([0.1, 0.1]), np.array([1e3, 50]), np.array([1.0]))
    reading = Reading(*np.ones((3, 1)), np.array([0.0, 1, 0]), 1e-6 * np.eye(3), np.full(2, 0.5))
    particles = Particles(Model(process, effects, {"eeg": reading}, None), 1000, np.zeros(WIDTH))

    def follow(seconds, every_s):
        for second in seconds:
            row, flash = np.zeros(WIDTH), second // every_s % 2
            row[observations.BEGAN.start + (VISUAL if flash else TONE)] = second % every_s == 0
            particles.step(second, row, {"eeg": 0.0 if flash and 0 < second % every_s <= 20 else 0.9})

    follow(range(1, 100), 200)
    assert chance_of_holding(particles, TONE) == pytest.approx(0.5, abs=0.06)
    follow(range(100, 4180), 200)
    rested = chance_of_holding(particles, VISUAL)
    assert chance_of_holding(particles, TONE) < 0.4 and rested > 0.6
    follow(range(4180, 4500), 25)
    assert chance_of_holding(particles, VISUAL) < rested - 0.05


def test_a_new_person_varies_as_students_t_says():
    process = OrnsteinUhlenbeck(np.zeros(1), np.array([0.5, 1.5]), np.ones(2), np.ones(1))
    variances = Model(process, NO_EFFECTS, {}, None).predictive(12).process.variances
    assert variances.sum() == pytest.approx(stats.t(11, scale=np.sqrt(2 * (1 + 1 / 12))).var())
    assert variances[1] == 1.5


@pytest.mark.slow
def test_it_learns_that_a_person_is_prone_to_errors(courses):
    effects = learn_effects(courses)
    errors = learn_errors(courses)._replace(person_variance=np.ones(1))
    particles = Particles(Model(learn_process(courses, effects), effects, {}, errors), 200, np.zeros(1))
    row, rng = np.zeros(WIDTH), np.random.default_rng(0)
    for second in range(400):
        row[observations.ERRORS] = rng.random() < 0.7
        row[observations.RIGHT] = 1 - row[observations.ERRORS]
        particles.step(second, row, {})
    assert particles.weights @ particles.error_offset[0] > 1
    assert particles.weights @ special.expit(particles.log_odds(row)) == pytest.approx(0.7, abs=0.15)


@pytest.mark.parametrize("seed", range(5))
def test_resampling_gives_each_particle_its_share_to_within_one(seed):
    rng = np.random.default_rng(seed)
    weights = rng.dirichlet(np.full(50, 0.3))
    counts = np.bincount(resample(7 * weights, 200, rng.random()), minlength=50)
    assert abs(counts - 200 * weights).max() < 1
