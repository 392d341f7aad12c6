"""EEG: sources whose power follows the state, mixed onto the scalp, with evoked potentials and blinks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lapselab.core.flow import Array
from lapselab.core.protocols import TRUTH, Pickup
from lapselab.core.seeds import Seeds
from lapselab.dsp.kernels import Singles
from lapselab.dsp.noise import ChunkReader, coloured, ornstein_uhlenbeck
from lapselab.operators import scalp
from lapselab.operators.signal import Signal, Wave
from lapselab.operators.sources import Source, sources_of
from lapselab.operators.traits import Traits

INFLUENCES = (
    "workload",
    "stress",
    "drowsiness",
    "distracted",
    "asleep",
    "drowsiness_eyes_closed",
    "eyes_open",
)
FAINTEST_PATTERN = 0.03
NEPERS_PER_DB = math.log(10) / 20


class Eeg(Signal):
    def __init__(self, traits: Traits, seeds: Seeds, pickup: Pickup, signal_gain: float) -> None:
        super().__init__(pickup.stream)
        if seeds.lasting("eeg responder").random() < traits["eeg_nonresponders"]:
            signal_gain *= traits["nonresponder_gain"]
        everything = sources_of(traits, seeds, pickup)
        rows = [row for row, one in enumerate(everything) if abs(one.pattern).max() > FAINTEST_PATTERN]
        sources = [everything[row] for row in rows]
        # How this person's sources differ from the average: in level, and in their response to workload.
        deviations = np.array([seeds.lasting(f"quirk {one.name}").standard_normal(2) for one in sources])
        levels_db = np.array(
            [one.level_db + traits["eeg_db"] * (one.family != "artifact") for one in sources]
        )
        levels_db += (
            traits["source_sd_db"] * deviations[:, 0] * [one.family != "background" for one in sources]
        )
        self._mixing: Array = np.array([one.pattern for one in sources]).T * np.exp(NEPERS_PER_DB * levels_db)

        effects_db = np.array([[one.effects_db.get(name, 0.0) for name in INFLUENCES] for one in sources])
        effects_db[:, 0] += traits["source_load_sd_db"] * deviations[:, 1]
        # Closing the eyes is an instruction, not a hidden state, so it shows at any signal gain.
        effects_db[:, :-1] *= signal_gain

        generators = [seeds.stream(f"source {one.name}") for one in sources]
        self._carriers = ChunkReader(
            coloured([one.spectrum for one in sources], pickup.stream.rate_hz, generators)
        )
        # In nepers, contiguous, and with the eyes open, which leaves the least to do for each block.
        self._state_effects, self._eye_effects = map(np.copy, np.hsplit(NEPERS_PER_DB * effects_db, [5]))
        # Drawn for the faint ones too, so that which are left out does not change the others' numbers.
        envelopes_db = (chunk[rows] for chunk in _envelopes_db(traits, seeds, everything))
        self._envelopes = ChunkReader(NEPERS_PER_DB * (chunk + effects_db[:, -1:]) for chunk in envelopes_db)
        self.waves = _waves(traits, pickup, signal_gain)

    def levels(self, moments: Array) -> Array:
        gains: Array = self._state_effects.dot(moments[:5])
        gains += self._envelopes.take(moments.shape[1])
        if np.count_nonzero(eyes_closed := moments[7]):
            gains += self._eye_effects @ [moments[2] * eyes_closed, -eyes_closed]
        return np.exp(gains, out=gains)

    def carriers(self, rows: int, count: int) -> Singles:
        return self._carriers.take(count)

    def samples(self, levels: Array) -> Array:
        mixed: Array = self._mixing.dot(levels)
        return mixed


def _envelopes_db(traits: Traits, seeds: Seeds, sources: Sequence[Source]) -> Iterator[Array]:
    """Bursts, which stop at 2 SD, and slow drift. The alpha sources share some, as do the background's."""
    families = np.array([one.family for one in sources])[:, None]
    artifact, alpha = families == "artifact", families == "alpha"
    broad = artifact | (families == "background")
    burst_db = np.where(broad, traits["background_burst_db"], traits["rhythm_burst_db"])
    burst_db[artifact] = traits["artifact_burst_db"]
    drift_db = np.where(artifact, traits["artifact_drift_db"], traits["source_drift_db"])
    bursts_s = np.where(broad[:, 0], traits["broad_burst_s"], traits["rhythm_burst_s"]).tolist()
    bursts = ornstein_uhlenbeck(bursts_s, TRUTH.rate_hz, seeds.stream("bursts"))
    drifts = ornstein_uhlenbeck([traits["drift_s"]] * len(sources), TRUTH.rate_hz, seeds.stream("drifts"))
    shared = ornstein_uhlenbeck(
        [traits["alpha_burst_s"], traits["drift_s"], traits["broad_burst_s"]],
        TRUTH.rate_hz,
        seeds.stream("alpha bursts"),
    )
    shared_db = alpha * [traits["alpha_burst_db"], traits["alpha_drift_db"], 0.0]
    shared_db[:, 2:] = (families == "background") * traits["background_common_db"]
    while True:
        yield (
            burst_db * next(bursts).clip(-2, 2)
            + drift_db * next(drifts)
            + shared_db @ next(shared).clip(-2, 2)
        )


def _waves(traits: Traits, pickup: Pickup, signal_gain: float) -> dict[str, Wave]:
    places = scalp.positions(pickup.stream.channels)
    gain = signal_gain * traits["evoked_gain"]

    def evoked(*parts: tuple[str, str, float, float]) -> Wave:
        """Each part is (site, the trait that gives its height, latency_s, SD in seconds)."""
        sites, heights, latencies_s, widths_s = zip(*parts, strict=True)
        patterns = np.array([scalp.patch(places, centre, 0.9) for centre in scalp.positions(sites)]).T
        patterns *= [gain * traits[height] for height in heights]
        centres, widths = np.array(latencies_s)[:, None], np.array(widths_s)[:, None]
        return Wave(0.7, lambda since_s: patterns @ np.exp(-0.5 * ((since_s - centres) / widths) ** 2))

    blink_uv = (
        pickup.artifact_gain * traits["blink_uv"] * scalp.ocular(places)[:, None] ** traits["blink_falloff"]
    )
    # t^4 exp(-4 t) is 1.19 wide at half height.
    peak_s = traits["blink_width_s"] / 1.19
    return {
        "stimulus": evoked(("Oz", "visual_uv", 0.17, 0.03), ("Pz", "p300_uv", 0.35, 0.08)),
        "error": evoked(
            ("FCz", "error_negativity_uv", 0.05, 0.025), ("CPz", "error_positivity_uv", 0.3, 0.08)
        ),
        "blink": Wave(
            5 * peak_s, lambda since_s: blink_uv * (since_s / peak_s * np.exp(1 - since_s / peak_s)) ** 4
        ),
    }
