"""The sources of one person's EEG: a spectrum, a scalp pattern and a response to the state each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lapselab.core.flow import Array
from lapselab.core.protocols import Pickup
from lapselab.core.seeds import Seeds
from lapselab.dsp.noise import Spectrum
from lapselab.operators import scalp
from lapselab.operators.traits import Traits

MUSCLES = {"forehead": ("Fp1", "Fp2"), "temple": ("FT7", "FT8"), "neck": ("I1", "I2")}


@dataclass(frozen=True)
class Source:
    """`effects_db` is the change of its power at the full value of each named influence."""

    name: str
    family: str
    spectrum: Spectrum
    pattern: Array
    level_db: float
    effects_db: Mapping[str, float] = field(default_factory=dict)


def sources_of(traits: Traits, seeds: Seeds, pickup: Pickup) -> list[Source]:
    head = _Head(traits, seeds, pickup)
    return [
        *head.background(),
        *head.alpha(),
        *head.mu(),
        *head.theta_and_beta(),
        *head.coupled(),
        *head.artifacts(),
    ]


def _aperiodic(exponent: float, knee_hz: float, frequencies_hz: Array) -> Array:
    density: Array = ((knee_hz**2 + 100) / (knee_hz**2 + frequencies_hz**2)) ** (exponent / 2)
    return density


def _peak(centre_hz: float, width_hz: float, frequencies_hz: Array) -> Array:
    """Falls to a half at `width_hz` from the centre, and is cut where it no longer matters."""
    density: Array = (1 + 0.414 * ((frequencies_hz - centre_hz) / width_hz) ** 2) ** -2
    return np.where(density > 1e-4, density, 0.0)


def _arched(centre_hz: float, width_hz: float, harmonic_db: float, frequencies_hz: Array) -> Array:
    """A peak with its second harmonic."""
    harmonic: Array = 10 ** (harmonic_db / 10) * _peak(2 * centre_hz, 2 * width_hz, frequencies_hz)
    return _peak(centre_hz, width_hz, frequencies_hz) + harmonic


def _muscle(corner_hz: float, frequencies_hz: Array) -> Array:
    return 1 / (1 + (corner_hz / frequencies_hz) ** 4) / (1 + (frequencies_hz / 120) ** 4)


class _Head:
    def __init__(self, traits: Traits, seeds: Seeds, pickup: Pickup) -> None:
        self._traits, self._seeds, self._pickup = traits, seeds, pickup
        self._places = scalp.positions(pickup.stream.channels)

    def _centre(self, site: str, shift_sd: float) -> Array:
        centre = scalp.positions([site])[0] + shift_sd * self._seeds.lasting(f"shift {site}").standard_normal(
            3
        )
        return np.asarray(centre / np.linalg.norm(centre))

    def _patch(self, site: str, reach: float) -> Array:
        return scalp.patch(self._places, self._centre(site, self._traits["source_shift"]), reach)

    def _midline(self, site: str, reach: float) -> Array:
        """A rhythm that both hemispheres share."""
        centre, across = self._centre(site, self._traits["source_shift"]), self._traits["rhythm_across"]
        return scalp.patch(scalp.narrowed(self._places, across), scalp.narrowed(centre, across), reach)

    def background(self) -> Iterator[Source]:
        traits, places = self._traits, self._places
        height = 10 ** (traits["background_vertex_db"] * (places[:, 2:] - 1) / 0.7 / 20)
        mixing = height * scalp.diffuse(
            scalp.narrowed(places, traits["background_across"]),
            traits["background_reach"],
            traits["background_smoothness"],
        )
        for channel, place, pattern in zip(self._pickup.stream.channels, places, mixing.T, strict=True):
            load_db = traits["background_load_db"] - place[1] * traits["background_back_load_db"]
            level, tilt = self._seeds.lasting(f"cortex {channel}").standard_normal(2)
            level_db = traits["background_db"] + traits["background_source_sd_db"] * level
            exponent = traits["background_exponent"] + traits["background_source_tilt"] * tilt
            exponent += traits["background_vertex_tilt"] * (place[2] - 1) / 0.7
            exponent -= traits["background_back_tilt"] * place[1]
            spectrum = partial(_aperiodic, exponent, traits["background_knee_hz"])
            yield Source(
                f"background {channel}", "background", spectrum, pattern, level_db, {"workload": load_db}
            )
        spectrum = partial(_aperiodic, traits["reference_exponent"], traits["background_knee_hz"])
        pattern = np.full(len(places), self._pickup.reference_gain)
        yield Source("reference", "background", spectrum, pattern, traits["reference_db"])

    def alpha(self) -> Iterator[Source]:
        traits = self._traits
        spectrum = partial(_arched, traits["alpha_hz"], traits["alpha_width_hz"], traits["alpha_harmonic_db"])
        effects_db = {
            "eyes_open": traits["alpha_open_db"],
            "drowsiness": traits["alpha_drowsy_db"],
            "drowsiness_eyes_closed": traits["alpha_drowsy_closed_db"] - traits["alpha_drowsy_db"],
            "asleep": traits["alpha_asleep_db"],
        }
        back_db = {
            **effects_db,
            "workload": traits["alpha_load_db"],
            "distracted": traits["alpha_distracted_db"],
        }
        right_db = traits["alpha_right_db"] / 2
        for site, patch, own_db in (
            ("O1", self._patch, -right_db),
            ("O2", self._patch, right_db),
            ("Pz", self._midline, traits["alpha_midline_db"]),
        ):
            pattern = patch(site, traits["alpha_reach"]) - traits["alpha_opposite"]
            yield Source(f"alpha {site}", "alpha", spectrum, pattern, traits["alpha_db"] + own_db, back_db)
        front_db = {**effects_db, "workload": traits["alpha_front_load_db"]}
        level_db = traits["alpha_db"] + traits["alpha_front_db"]
        pattern = self._midline("FCz", traits["alpha_front_reach"])
        yield Source("alpha front", "alpha", spectrum, pattern, level_db, front_db)
        # It follows neither the eyes nor the state, so it is the peak of those who have little other alpha.
        slow = partial(_peak, traits["slow_alpha_hz"], 1.0)
        yield Source("slow alpha", "rhythm", slow, self._midline("CPz", 1.0), traits["slow_alpha_db"])

    def mu(self) -> Iterator[Source]:
        traits = self._traits
        centre_hz = traits["alpha_hz"] * traits["mu_ratio"]
        spectrum = partial(_arched, centre_hz, traits["alpha_width_hz"], traits["mu_harmonic_db"])
        effects_db = {"eyes_open": traits["mu_open_db"], "workload": traits["mu_load_db"]}
        for site in ("CP5", "CP6"):
            pattern = self._patch(site, traits["mu_reach"])
            yield Source(f"mu {site}", "rhythm", spectrum, pattern, traits["mu_db"], effects_db)

    def theta_and_beta(self) -> Iterator[Source]:
        traits = self._traits
        spectrum = partial(_peak, traits["theta_hz"], 1.5)
        drowsy_db = {"drowsiness": traits["theta_drowsy_db"], "asleep": traits["theta_asleep_db"]}
        front_db = {**drowsy_db, "workload": traits["theta_load_db"]}
        back_db = {**drowsy_db, "workload": traits["theta_back_load_db"]}
        for site, own_db, effects_db in (("Fz", 0.0, front_db), ("Pz", traits["theta_back_db"], back_db)):
            pattern, level_db = self._midline(site, traits["theta_reach"]), traits["theta_db"] + own_db
            yield Source(f"theta {site}", "rhythm", spectrum, pattern, level_db, effects_db)
        spectrum = partial(_peak, traits["beta_hz"], traits["beta_width_hz"])
        effects_db = {
            "eyes_open": traits["beta_open_db"],
            "workload": traits["beta_load_db"],
            "stress": traits["beta_stress_db"],
        }
        for site, own_db in (("FCz", 0.0), ("POz", traits["beta_back_db"])):
            pattern, level_db = self._midline(site, traits["beta_reach"]), traits["beta_db"] + own_db
            yield Source(f"beta {site}", "rhythm", spectrum, pattern, level_db, effects_db)

    def coupled(self) -> Iterator[Source]:
        """Activity moves between one shared source and two local ones: coupling changes, power hardly."""
        traits = self._traits
        spectrum = partial(_peak, 7.0, 6.0)
        front, back = self._patch("F3", 0.9), self._patch("Pz", 0.9)
        for name, pattern, sign in (("shared", front + back, 1), ("front", front, -1), ("back", back, -1)):
            effects_db = {
                "workload": sign * traits["coupling_load_db"] / 2,
                "distracted": sign * traits["coupling_distracted_db"] / 2,
            }
            yield Source(f"coupled {name}", "rhythm", spectrum, pattern, traits["coupled_db"], effects_db)

    def artifacts(self) -> Iterator[Source]:
        traits, gain = self._traits, self._pickup.artifact_gain
        spectrum = partial(_muscle, traits["muscle_hz"])
        for muscle, sites in MUSCLES.items():
            effects_db = {
                "eyes_open": traits["muscle_open_db"] + traits.get(f"{muscle}_open_db", 0.0),
                "workload": traits["muscle_load_db"] + traits.get(f"{muscle}_load_db", 0.0),
                "stress": traits["muscle_stress_db"],
            }
            level_db = traits["muscle_db"] + traits[f"{muscle}_db"]
            for site in sites:
                # Cleaning takes out the eyes far better than it takes out muscle.
                centre = self._centre(site, traits["muscle_shift"])
                pattern = gain**0.25 * scalp.patch(self._places, centre, traits[f"{muscle}_reach"])
                yield Source(f"muscle {site}", "artifact", spectrum, pattern, level_db, effects_db)
        spectrum = partial(_peak, 0.0, traits["gaze_width_hz"])
        effects_db = {"eyes_open": traits["gaze_open_db"], "workload": traits["gaze_load_db"]}
        vertical = gain**0.25 * scalp.ocular(self._places) ** traits["gaze_falloff"]
        for name, pattern in (("vertical", vertical), ("horizontal", 2 * vertical * self._places[:, 0])):
            yield Source(f"gaze {name}", "artifact", spectrum, pattern, traits["gaze_db"], effects_db)
