"""A cue with its trial (the paper's CT), the next trial (CT + 1), and the power around it."""

import bisect
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lapselab.core.flow import Array, Mask
from lapselab.experiments.papers.wang2014.drives import BANDS, Cue, Drive

QUICK_RATIO = 2.0
LAGS_S = np.arange(-15.0, 101.0)
BEFORE_S = (-3.0, -1.0)
"""The middles of the windows that stand for the 3 s before a departure."""
Sequel = Literal["quick", "between", "lapse"]
Anchor = Literal["departure", "cue", "response"]


@dataclass(frozen=True, eq=False)
class Episode:
    """`sequel` is the class of the next trial. `toned` is whether any tone came between cue and response.

    Each of `courses_db` is shaped (BANDS, LAGS_S). `spectrum_db` is from before the departure.
    """

    person: int
    trial: int
    warned: bool
    toned: bool
    lead_s: float
    rt_s: float
    lapsed: bool
    next_rt_s: float
    sequel: Sequel
    courses_db: dict[Anchor, Array]
    spectrum_db: Array

    def level_db(self, band: str, anchor: Anchor, span_s: tuple[float, float]) -> float:
        return float(self.courses_db[anchor][BANDS.index(band), within(span_s)].mean())


@dataclass(frozen=True)
class Groups:
    """The paper's classes. A warning whose next trial is neither quick nor a lapse is in neither."""

    every: Sequence[Episode]

    def chosen(self, warned: bool, *sequels: Sequel) -> list[Episode]:
        return [one for one in self.every if one.warned == warned and (not sequels or one.sequel in sequels)]

    @property
    def warned(self) -> list[Episode]:
        return self.chosen(True)

    @property
    def unwarned(self) -> list[Episode]:
        return self.chosen(False)

    @property
    def effective(self) -> list[Episode]:
        return self.chosen(True, "quick")

    @property
    def ineffective(self) -> list[Episode]:
        return self.chosen(True, "lapse")


def within(span_s: tuple[float, float]) -> Mask:
    return (span_s[0] <= LAGS_S) & (span_s[1] >= LAGS_S)


def groups_of(drives: Iterable[Drive]) -> Groups:
    return Groups([episode for drive in drives for episode in episodes_of(drive)])


def episodes_of(drive: Drive) -> list[Episode]:
    """A cue belongs to the first trial answered after it, and a trial takes only its first cue.

    Whether a cue is the first is settled before its draw, so the warned and unwarned stay comparable.
    """
    responses_s = [trial.onset_s + trial.rt_s for trial in drive.trials]
    firsts: dict[int, Cue] = {}
    for cue in drive.cues:
        firsts.setdefault(bisect.bisect_left(responses_s, cue.time_s), cue)
    return [_episode(drive, index, cue) for index, cue in firsts.items() if index + 1 < len(drive.trials)]


def _episode(drive: Drive, index: int, cue: Cue) -> Episode:
    trial, following = drive.trials[index : index + 2]
    response_s = trial.onset_s + trial.rt_s
    anchors_s: dict[Anchor, float] = {"departure": trial.onset_s, "cue": cue.time_s, "response": response_s}
    quick = following.rt_s < QUICK_RATIO * drive.alert_rt_s
    bands_db, bins_db = drive.power_db[: len(BANDS)], drive.power_db[len(BANDS) :]
    return Episode(
        person=drive.person,
        trial=index,
        warned=cue.warned,
        toned=any(cue.time_s <= tone.time_s < response_s for tone in drive.tones),
        lead_s=response_s - cue.time_s,
        rt_s=trial.rt_s,
        lapsed=trial.error,
        next_rt_s=following.rt_s,
        sequel="lapse" if following.error else "quick" if quick else "between",
        courses_db={name: _at(drive, bands_db, time_s + LAGS_S) for name, time_s in anchors_s.items()},
        spectrum_db=_at(drive, bins_db, trial.onset_s + LAGS_S[within(BEFORE_S)]).mean(axis=1),
    )


def _at(drive: Drive, rows_db: Array, times_s: Array) -> Array:
    return np.array([np.interp(times_s, drive.times_s, row, math.nan, math.nan) for row in rows_db])
