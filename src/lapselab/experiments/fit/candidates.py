"""The settings that each kind of data may change."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lapselab.core.flow import Skill
from lapselab.experiments.named_values import SKILLS
from lapselab.experiments.priors import GROUPS_OF_SIGNALS, Prior, is_of_actions, is_of_skills
from lapselab.experiments.realism.study.comparison import Comparison
from lapselab.experiments.realism.study.responses import ActionEffects, Responses
from lapselab.experiments.realism.study.signals import Signals
from lapselab.operators.models import Continuous, Switching
from lapselab.operators.traits import Parameter, changed_skill, with_changes
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.session import Scenario

UNSEEN = ("nonresponders", "nonresponder_gain", "eeg_db", "skin_error_ratio")
"""A pilot study is too small for the first two, the third is one with the device's gain, and no statistic is
locked to errors."""
SIGNS_OF = {
    "workload": ("load",),
    "stress": ("stress_db", "stress_mm", "level_per_stress"),
    "drowsiness": ("drows", "asleep"),
    "distraction": ("distracted",),
}
"""In the names of the parameters by which a hidden state shows in the signals. The skin's responses to stress
add to those at rest, so one state alone sets a limit to them."""
SIZES = ("_rouses", "tone_relief_s", "break_relief", "confirmation_catches", "disengaged_slowing")
"""The main size of each action's effect. A pilot study's few actions can tell no more."""
OF_CHOICES = ("conflict_", "pressure_", "caution_", "slips_")
FEWEST_FOR_PRACTICE = 100
"""In fewer trials, a slow start cannot be told from slowness."""
SPREAD_FACTOR = 2.5
"""An SD between people is plausible within this factor of the usual one."""


def candidates(comparison: Comparison, scenario: Scenario) -> list[Prior]:
    """Responses never change the signals' parameters, nor signals those of the hidden state.

    Otherwise a weak alpha rhythm could be put down to alertness, and so change every simulated error rate.
    Likewise a hidden state's signs change only if the study's states differ in it. Otherwise a strong rhythm
    could be put down to a strong sign of drowsiness, and so flatter every estimator.
    """
    operator = scenario.operator
    assert isinstance(operator, Continuous | Switching)
    table, found = with_changes(operator.parameters).values(), list[Prior]()
    if isinstance(comparison, ActionEffects):
        own = (one for one in table if is_of_actions(one, comparison.actions) and one.name.endswith(SIZES))
        # Twice the usual range, so that the data can say that an action does next to nothing.
        return [replace(one, low=one.at(-4), high=one.at(4)) for one in map(Prior.of, own) if one.can_move]
    if isinstance(comparison, Responses):
        model = f"{type(operator).__name__} model"
        chosen = [one for one in table if _shows_in(comparison, one, model)]
        for skill in (one for one in comparison.skills if isinstance(one, Skill)):
            found += of_skill(changed_skill(skill, operator.skills.get(skill.name, {})), comparison.is_choice)
    else:
        assert isinstance(comparison, Signals)
        # No statistic is locked to events, and blinks are counted in the EEG alone.
        unseen = ("Evoked potentials", *["Blinks"] * (comparison.kind != "eeg"))
        groups = [name for name in GROUPS_OF_SIGNALS[comparison.kind] if name not in unseen]
        differ_in = comparison.states.differ_in
        signs = [word for state, words in SIGNS_OF.items() if state not in differ_in for word in words]
        chosen = [one for one in table if one.group in groups and not one.name.endswith(UNSEEN)]
        chosen = [one for one in chosen if not any(word in one.name for word in signs)]
        device = next(one for one in scenario.devices if one.stream.kind == comparison.kind)
        assert isinstance(device, SyntheticDevice)
        found += of_device(device, comparison.channels, f"sensors.{device.kind}.")
    found += of_parameters(chosen)
    if isinstance(comparison, Responses) and comparison.n_trials < FEWEST_FOR_PRACTICE:
        found = [one for one in found if not one.name.endswith(("novice_ratio", "practice_trials"))]
    return movable(found)


def of_parameters(parameters: Iterable[Parameter]) -> list[Prior]:
    """Each one's value, and its spread between people."""
    found = []
    for parameter in parameters:
        prior = Prior.of(parameter)
        found += [prior, _spread(f"{prior.name}_sd", parameter.sd, prior, parameter.scale == "log")]
    return found


def movable(priors: Sequence[Prior]) -> list[Prior]:
    names = {one.name for one in priors if one.can_move}
    return [one for one in priors if names.issuperset((one.name, *one.spread_of))]


def _shows_in(responses: Responses, parameter: Parameter, model: str) -> bool:
    """Workload and stress are left out: no response tells their scale from that of their effects."""
    if is_of_skills(parameter, responses.skills):
        return True
    if parameter.name.startswith(OF_CHOICES) and not responses.is_choice:
        return False
    if parameter.group in ("State", model):
        return parameter.name.startswith("drowsiness") and parameter.name != "drowsiness_per_arousal"
    return parameter.group in ("Absences", "Decisions") and parameter.name != "microsleep_lids_shut"


def of_skill(skill: Skill, is_choice: bool) -> Iterator[Prior]:
    prefix = f"{SKILLS}{skill.name}."
    for name, factor, meaning in (
        ("motor", 2.0, "Time outside the decision (s)"),
        ("decision", 2.5, "Time to cover one threshold (s)"),
    ):
        prior = about(f"{prefix}{name}_s", getattr(skill, f"{name}_s"), factor, meaning)
        yield from (prior, _spread(f"{prefix}{name}_sd", getattr(skill, f"{name}_sd"), prior, True))
    novice = about(f"{prefix}novice_ratio", skill.novice_ratio, 1.2, "First over practised reaction times")
    yield from (novice, _spread(f"{prefix}novice_sd", skill.novice_sd, novice, True))
    if is_choice:
        meaning = "Lead of the right answer (log rate)"
        margin = about(f"{prefix}margin", skill.margin, 2.0, meaning)
        slips = Prior(f"{prefix}slips", skill.slips, 0.001, 0.04, "logit", meaning="Chance of a slip")
        yield from (margin, _spread(f"{prefix}margin_sd", skill.margin_sd, margin, False))
        yield from (slips, _spread(f"{prefix}slips_sd", skill.slips_sd, slips, True))
        yield about(f"{prefix}capture", skill.capture, 1.6, "Quick errors under conflict")
        if skill.capture:
            yield about(f"{prefix}capture_slowing", skill.capture_slowing, 1.8, "Factor on their time")


def of_device(device: SyntheticDevice, channels: tuple[str, ...], prefix: str) -> Iterator[Prior]:
    yield about(f"{prefix}noise_rms", device.noise_rms, 6.0, "The device's own noise")
    if device.kind != "eeg":
        return
    gain = Prior(f"{prefix}gain_db", device.gain_db, -12, 12, "linear", meaning="Gain of all channels (dB)")
    yield from (gain, _spread(f"{prefix}gain_sd_db", device.gain_sd_db, gain, False))
    yield about(f"{prefix}artifact_gain", device.artifact_gain, 6.0, "What cleaning leaves of artifacts")
    yield about(f"{prefix}reference_gain", device.reference_gain, 4.0, "Activity at the reference")
    yield about(f"{prefix}lowpass_hz", device.lowpass_hz or 0.0, 2.2, "Low-pass cutoff (Hz)")
    yield about(f"{prefix}highpass_hz", device.highpass_hz or 0.0, 2.5, "High-pass cutoff (Hz)")
    own = [
        Prior(
            f"{prefix}channel_gains_db.{name}",
            device.channel_gains_db.get(name, 0.0),
            -2,
            2,
            "linear",
            meaning="Its gain (dB)",
        )
        for name in channels
    ]
    yield from own
    spread = _spread(f"{prefix}channel_sd_db", device.channel_sd_db, own[0], False)
    yield replace(spread, spread_of=tuple(one.name for one in own), meaning="SD of a channel's gain (dB)")


def about(name: str, value: float, factor: float, meaning: str) -> Prior:
    return Prior(name, value, value / factor, value * factor, meaning=meaning)


def _spread(name: str, sd: float, prior: Prior, of_logs: bool) -> Prior:
    meaning = f"SD between people of {'ln ' * of_logs}{prior.short_name}"
    return replace(
        about(name, sd, SPREAD_FACTOR, meaning),
        source=prior.source,
        spread_of=(prior.name,),
        of_logs=of_logs,
    )
