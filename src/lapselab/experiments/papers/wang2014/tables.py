"""The trials and tones of both experiments, for anyone who wants to analyse them otherwise."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lapselab.experiments.papers.paper import trial_row
from lapselab.experiments.papers.wang2014.drives import Drive
from lapselab.experiments.papers.wang2014.episodes import episodes_of

if TYPE_CHECKING:
    from pandas import DataFrame

ARMS = ("reactive", "ocldm")


def tables(first: Sequence[Drive], second: Sequence[Drive]) -> dict[str, "DataFrame"]:
    """The people of experiment 2 are numbered on from those of experiment 1."""
    import pandas as pd

    arms = [(arm, drive) for arm, drives in zip(ARMS, (first, second), strict=True) for drive in drives]
    trials = [
        {"operator": operator, "arm": arm} | row
        for operator, (arm, drive) in enumerate(arms)
        for row in _trials(drive)
    ]
    actions = [
        (operator, arm, tone.time_s, tone.name)
        for operator, (arm, drive) in enumerate(arms)
        for tone in drive.tones
    ]
    return {
        "trials": pd.DataFrame(trials),
        "actions": pd.DataFrame(actions, columns=["operator", "arm", "time_s", "action"]),
    }


def _trials(drive: Drive) -> list[dict[str, object]]:
    cued = {one.trial: one for one in episodes_of(drive)}
    return [
        trial_row(trial)
        | {
            "alert_rt_s": drive.alert_rt_s,
            "cue": "" if index not in cued else "warned" if cued[index].warned else "unwarned",
            "next_trial": cued[index].sequel if index in cued else "",
        }
        for index, trial in enumerate(drive.trials)
    ]
