from dataclasses import replace

import pytest
from support import lapselab, refusal, results_in

import lapselab as ll
from lapselab.cli.designs import design_of
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.population import Fitted, Origin
from lapselab.experiments.priors import Prior
from lapselab.operators.traits import default_parameters

MOTOR, GAIN = "operator.parameters.steer_motor_s", "sensors.eeg.gain_db"
REST = "operator.parameters.drowsiness_rest"
DEVICE = ll.SyntheticDevice(kind="eeg", channels=("O1", "O2", "Cz"), rate_hz=128, gain_db=-3, noise_rms=1)
POPULATION = ll.Population(
    Origin(task="driving", operator="switching", n_people=9),
    {
        MOTOR: Fitted(value=0.9, low=0.8, high=1.0),
        GAIN: Fitted(value=-3.0),
        "operator.skills.a.b.motor_s": Fitted(value=0.3),
    },
    [DEVICE],
    [{REST: value, MOTOR: 0.9} for value in (-5.0, 1.0, 2.0)],
)


@pytest.fixture
def folder(tmp_path):
    POPULATION.save(tmp_path / "my people (é)" / "population")
    return tmp_path / "my people (é)"


def test_it_is_read_as_it_was_saved_and_as_an_editor_saves_it(folder):
    path = folder / "population" / "population.yaml"
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path.write_text(path.read_text("utf-8-sig"), encoding, newline="\r\n")
        for given in (folder, folder / "population", path):
            own = ll.load_population(given)
            assert (own.values, own.draws, own.changed[MOTOR].high) == (
                POPULATION.values,
                POPULATION.draws,
                1.0,
            )
            assert own.devices[0].gain_db == -3 and own.devices[0].channels == DEVICE.channels


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version: 1", "format_version: 2", "newer lapselab"),
        ("format_version: 1", "", "needs a line such as format_version"),
        ("steer_motor_s", "steer_motors", "steer_motor_s"),
        ("value: 0.9", "value: -1", "cannot be -1"),
        ("value: 0.9", "value: .nan", "cannot be nan"),
        (MOTOR, "operator._target_", "no parameter or skill"),
        ("kind: eeg", "_target_: os.system", "devices"),
        ("changed:", "changed: [", "is damaged"),
    ],
)
def test_a_damaged_one_is_refused_with_its_cause(folder, old, new, cause):
    path = folder / "population" / "population.yaml"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ll.LapselabError, match=f"population.yaml.*{cause}"):
        ll.load_population(folder)


def test_it_replaces_the_defaults_and_yields_to_what_is_given(folder):
    scenario = ll.load_scenario(f"population={folder}")
    assert isinstance(scenario.operator, ll.Switching) and scenario.streams == [DEVICE.stream]
    assert scenario.operator.parameters == {"steer_motor_s": 0.9} and scenario.devices[0].gain_db == -3
    assert scenario.operator.skills == {"a.b": {"motor_s": 0.3}}
    assert min(one.rt_s for one in ll.simulate(scenario, ll.Seeds()).trials) > 0.45
    own = ll.load_scenario(
        f"population={folder}", "operator=continuous", f"+{MOTOR}=0.2", "sensors.eeg.noise_rms=9"
    )
    assert isinstance(own.operator, ll.Continuous) and own.operator.parameters == {"steer_motor_s": 0.2}
    assert (own.devices[0].noise_rms, own.devices[0].gain_db) == (9, -3)
    assert ll.load_scenario(f"population={folder}", "sensors/eeg=mindwave").streams[0].channels == ("Fp1",)
    assert not ll.load_scenario(f"population={folder}", "sensors.eeg=null").devices
    assert not ll.load_scenario(
        f"population={folder}", "task=pvt", "+task.skill={name:a,motor_s:1,decision_s:1}"
    ).operator.skills
    applied = POPULATION.apply(ll.load_scenario(f"+{MOTOR}=0.2"))
    assert isinstance(applied.operator, ll.Switching) and applied.operator.parameters == {
        "steer_motor_s": 0.2
    }
    assert applied.streams == [DEVICE.stream] and applied.operator.skills


def test_other_commands_name_it_too(folder, undrawn):
    data = (
        "data=simulated",
        "task=arithmetic",
        "task.duration_s=80",
        "baseline_s=20",
        "n_operators=2",
        "jobs=1",
    )
    lapselab("evaluate", *data, "estimator=alpha_power", f"population={folder}", f"out={folder / 'scores'}")
    assert "The population was fitted to 9 real people" in results_in(folder / "scores")["basis"]
    lapselab("train", *data, "estimator=lsce", f"population={folder}", f"out={folder / 'trained'}")
    basis = results_in(folder / "trained")["basis"]
    assert "fitted to 9 real people" in basis and basis.endswith(f"population={folder}")


def test_a_rehearsal_from_python_names_it_too(folder):
    (folder / "design.yaml").write_text(
        "settings: [task=driving, task.duration_s=150]\narms: {own: [policy=reactive]}"
    )
    small = {"n_operators": 2, "n_power_operators": 0, "jobs": 1}
    result = ll.run_design(folder / "design.yaml", f"population={folder}", **small)
    assert result.report.basis.count(POPULATION.description) == 1


def test_a_calibration_has_its_devices(folder):
    (folder / "design.yaml").write_text(
        "settings: [task=pvt, estimator=band_power, target=workload]\n"
        "arms: {own: [policy=threshold], sham: [policy=timer]}\ncalibration: [task=arithmetic]"
    )
    design = design_of("run", str(folder / "design.yaml"), [f"population='{folder}'"], None)
    assert design.calibration.scenario.streams == design.first.scenario.streams == [DEVICE.stream]


@pytest.mark.parametrize(
    ("command", "setting"),
    [("live", "sensors=lsl"), ("live", "sensors=shimmer"), ("reproduce", "paper=wang2014")],
)
def test_real_sensors_and_a_papers_are_left_alone(folder, command, setting):
    usual, own = (
        Composer(command).config([setting, *more]).settings for more in ([], [f"population='{folder}'"])
    )
    assert own["sensors"] == usual["sensors"] and own["operator"]["parameters"] == {"steer_motor_s": 0.9}


@pytest.mark.slow
def test_a_study_names_it_spares_it_and_widens_its_intervals_by_its_draws(folder, undrawn):
    settings = (
        "task.duration_s=500",
        "policy=reactive",
        "controls=[none]",
        "n_operators=3",
        "jobs=1",
        f"population={folder}",
    )
    lapselab("run", *settings, f"out={folder}", "overwrite=true")
    plain = results_in(folder)
    assert "fitted to 9 real people in driving. The intervals leave out" in plain["basis"]
    scenario = ll.load_scenario("task.duration_s=500", "operator=switching")
    given = {"controls": ["none"], "n_operators": 3, "jobs": 1, "population": ll.load_population(folder)}
    drawn = ll.run_study(scenario, ll.AlphaPower(), ll.Reactive(), n_population_draws=3, **given)
    assert drawn.metrics["none.error_rate"] == plain["metrics"]["none.error_rate"]
    assert drawn.metrics["none.error_rate_high"] > plain["metrics"]["none.error_rate_high"] + 0.05
    assert "has 3 draws" in refusal("run", *settings, "n_population_draws=4")
    assert "needs a population" in refusal("run", "n_population_draws=4")
    assert "holds no population" in refusal("run", f"population={folder / 'plots'}")


def test_an_interval_is_widened_as_independent_errors_add():
    widened = ll.Interval(1.0, -2.0, 4.0).widened([1 - 4 / 1.96, 1 + 4 / 1.96] * 5000)
    assert widened == pytest.approx((1, -4, 6), abs=0.01)


def test_a_skill_is_changed_by_name():
    scenario = ll.load_scenario("task=pvt", "task.duration_s=100")
    direct = replace(scenario, task=replace(scenario.task, skill=replace(scenario.task.skill, motor_s=0.5)))
    named = replace(scenario, operator=ll.Continuous(skills={"pvt": {"motor_s": 0.5}}))
    rts_s = [[one.rt_s for one in ll.simulate(own, ll.Seeds()).trials] for own in (scenario, direct, named)]
    assert rts_s[0] != rts_s[1] == rts_s[2]
    with pytest.raises(ValueError, match="motor_s"):
        ll.Continuous(skills={"pvt": {"motors": 1}})


def test_every_range_holds_its_value_and_gives_people_who_can_be_simulated():
    priors = {name: Prior.of(one) for name, one in default_parameters().items()}
    for prior in priors.values():
        assert prior.low < prior.value < prior.high and prior.score_of(prior.at(1.5)) == pytest.approx(1.5)
        assert (prior.within(0), prior.within(1)) == pytest.approx((prior.low, prior.high))
    scenario = ll.load_scenario("task=stroop", "task.duration_s=40", "baseline_s=10")
    for end in (0, 1):
        operator = ll.Continuous(parameters={name: one.within(end) for name, one in priors.items()})
        assert ll.simulate(
            replace(scenario, operator=operator), ll.Seeds(), record=["eeg", "eda", "pupil"]
        ).trials
