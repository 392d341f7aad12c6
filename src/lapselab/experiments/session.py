"""One simulated session with all that happened in it, for pandas and MNE."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.flow import Action, Block, Estimate, Item, Kind, Phase, Trial
from lapselab.core.protocols import TRUTH, Estimator, Listener, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import construct, settings
from lapselab.experiments.checks import check_baseline, check_simulable
from lapselab.experiments.config import Config, Options, Seed
from lapselab.experiments.provenance import estimator_name
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.session_result import session_result
from lapselab.experiments.reporting.session_summary import SessionSummary
from lapselab.recordings.contents import Mark
from lapselab.sim.loop import check_parts
from lapselab.sim.session import Log, Scenario, simulate
from lapselab.sim.version import SIMULATOR_VERSION

if TYPE_CHECKING:
    from mne.io import RawArray

ESTIMATE_COLUMNS = ["time_s", "risk", "threshold", "alarming", "unavailable", "low", "high"]


@settings
class _Person:
    seed: Seed
    operator: Seed
    day: Seed


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SessionResult(Result):
    """One simulated session, from `run_session` or `StudyResult.session`.

    It has `metrics`, `plot` and `save` as every `Result` has. Times are seconds from its start.

    Notes
    -----
    The Raw of `to_mne` has these annotations:

    - `stimulus/CONDITION/correct`, `stimulus/CONDITION/error/OUTCOME` and `stimulus/CONDITION/automated`, at
      a trial's onset. The outcome is `wrong`, `lapse` or `timeout`.
    - `response/...`, with the same tags, at its response.
    - `block/NAME` and `baseline`, with their lengths, and `action/NAME`.
    - `BAD_ACQ_SKIP`, over samples that never came and are NaN.
    """

    _blocks: Mapping[Kind, Sequence[Block]]
    _marks: Sequence[Mark]

    @property
    def trials(self) -> pd.DataFrame:
        """One row per trial, with the columns of `StudyResult.trials`."""
        return self.tables["trials"]

    @property
    def actions(self) -> pd.DataFrame:
        """One row per delivered action, with the columns of `StudyResult.actions`."""
        return self.tables["actions"]

    @property
    def estimates(self) -> pd.DataFrame:
        """One row per estimate: time_s, risk, threshold, alarming, unavailable, low, high.

        Where the risk is NaN, `unavailable` says why. `low` and `high` bound the hidden level's 90% interval,
        if the estimator gives one.
        """
        return self.tables["estimates"]

    @property
    def truth(self) -> pd.DataFrame:
        """The hidden state at 4 Hz, which no estimator sees: time_s, levels from 0 to 1, and flags."""
        samples = np.hstack([block.samples for block in self._blocks["truth"]])
        times_s = np.arange(samples.shape[1]) / TRUTH.rate_hz
        return pd.DataFrame({"time_s": times_s, **dict(zip(TRUTH.channels, samples, strict=True))})

    def to_mne(self, kind: Kind = "eeg") -> "RawArray":
        """One signal, "eeg", "eda" or "pupil", as an MNE Raw in SI units. EEG has a standard montage.

        The annotations are `stimulus/CONDITION/correct` or `stimulus/CONDITION/error/OUTCOME`, the same for
        `response`, and `block/NAME`, `action/NAME` and `baseline`. MNE selects by any part of these, as in
        `epochs["response/error"]`. A trial that automation did is `stimulus/CONDITION/automated`. Samples
        that never came are NaN, and annotated BAD_ACQ_SKIP.
        """
        from lapselab.recordings.to_mne import raw_of

        if kind == "truth" or not self._blocks.get(kind):
            raise unknown_name(
                "signal", kind, [one for one, own in self._blocks.items() if own and one != "truth"]
            )
        return raw_of(self._blocks[kind], 0.0, self._marks)


def run_session(
    scenario: Scenario,
    estimator: Estimator | None = None,
    policy: Policy | None = None,
    *,
    seed: int = 0,
    operator: int = 0,
    day: int = 0,
) -> SessionResult:
    """Simulate one person's session, and keep its signals, hidden state, estimates, trials and actions.

    Parameters
    ----------
    scenario : Scenario
        From `load_scenario`, or built by hand. All of its devices record.
    estimator : Estimator or None
        A fixed rule or a trained model.
    policy : Policy or None
        None gives no actions.
    seed, operator : int
        Name the person, who is that operator of a study with that seed.
    day : int
        Another day has the same person with other noise. A study is on day 0.

    Returns
    -------
    SessionResult
    """
    check_simulable(scenario)
    check_parts(estimator, policy)
    if estimator:
        check_baseline(estimator, scenario.baseline_end_s)
    elif policy and policy.reads_estimates:
        raise LapselabError(f"{type(policy).__name__} reads estimates, so it needs an estimator.")
    person = construct(_Person, {"seed": seed, "operator": operator, "day": day})
    seeds = Seeds(person.seed, person.operator, person.day)
    parts = {key: part for key, part in (("estimator", estimator), ("policy", policy)) if part}
    config = Config.describing(Options(seed=person.seed), scenario, **parts)
    names = {"estimator": "no estimator", "policy": "none", **config.names}
    names |= {"estimator": estimator_name(estimator, names)} if estimator else {}

    def simulated(listeners: Sequence[Listener], record: Sequence[str]) -> Log:
        return simulate(scenario, seeds, estimator, policy, listeners=listeners, record=record)

    return recorded_session(simulated, scenario, seeds, Config(config.settings, names))


def recorded_session(
    simulated: Callable[[Sequence[Listener], Sequence[str]], Log],
    scenario: Scenario,
    seeds: Seeds,
    config: Config,
) -> SessionResult:
    """`simulated` runs the session, given the listeners and the signals to record."""
    summary, items = SessionSummary(scenario.streams), list[Item]()
    blocks: dict[Kind, list[Block]] = {stream.kind: [] for stream in (*scenario.streams, TRUTH)}
    rows = []

    def keep(item: Item) -> None:
        if isinstance(item, Block):
            blocks[item.stream.kind].append(item)
        elif isinstance(item, Estimate):
            risk, threshold = (math.nan, math.nan) if item.unavailable else (item.risk, item.threshold)
            interval = item.interval or (math.nan, math.nan)
            rows.append((item.time_s, risk, threshold, int(item.alarming), item.unavailable or "", *interval))
        else:
            items.append(item)

    summary.log.end_s = simulated([summary, keep], list(blocks)).end_s
    about = {
        **config.names,
        "command": "session",
        "participant": seeds.operator,
        "simulated": "the person and all signals",
        "state": scenario.task.state,
    }
    result = session_result(summary, about, config)
    tables = {name: table.assign(operator=seeds.operator) for name, table in result.tables.items()}
    return SessionResult(
        command=result.command,
        config=config,
        report=result.report,
        metrics=result.metrics,
        details={"simulator_version": SIMULATOR_VERSION, "operator": seeds.operator, "day": seeds.day},
        tables=tables | {"estimates": pd.DataFrame(rows, columns=ESTIMATE_COLUMNS)},
        _blocks=blocks,
        _marks=[Mark(0.0, "baseline", scenario.baseline_end_s), *_marks(items, summary.log.end_s)],
    )


def _marks(items: Sequence[Item], end_s: float) -> Iterator[Mark]:
    phases = [item for item in items if isinstance(item, Phase)]
    starts = [next(same) for _, same in groupby(phases, lambda phase: phase.name)]  # Actions restate a block.
    for phase, until_s in zip(starts, [*(one.time_s for one in starts[1:]), end_s], strict=False):
        yield Mark(phase.time_s, f"block/{phase.name}", until_s - phase.time_s)
    for item in items:
        if isinstance(item, Action):
            yield Mark(item.time_s, f"action/{item.name}", item.duration_s)
        elif isinstance(item, Trial):
            tags = "/".join(filter(None, [item.stimulus.condition, "error" * item.error, item.outcome]))
            yield Mark(item.onset_s, f"stimulus/{tags}")
            if not math.isnan(item.rt_s):
                yield Mark(item.onset_s + item.rt_s, f"response/{tags}")
