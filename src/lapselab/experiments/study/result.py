"""A study's result."""

import os
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from lapselab.core.digest import digest
from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.seeds import Seeds
from lapselab.experiments.config import Config
from lapselab.experiments.data.simulated import CAVEAT
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.provenance import simulation_identity
from lapselab.experiments.ranking import Entry
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.session import SessionResult, recorded_session
from lapselab.experiments.study import sentences
from lapselab.experiments.study.arms import N_SHOWN, YOKED, Arms
from lapselab.experiments.study.findings import Findings
from lapselab.experiments.study.methods import Example, Methods
from lapselab.experiments.study.physiology import Physiology
from lapselab.experiments.study.report import report
from lapselab.experiments.study.tables import table_of_all
from lapselab.sim.version import SIMULATOR_VERSION


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StudyResult(Result):
    """The outcome of `run_study`. It has `metrics`, `plot` and `save` as every `Result` has.

    `error_rate` is the policy's, `ARM.error_rate` an arm's, and `prevented_vs_ARM` the mean of the paired
    differences between that arm's rate and the policy's. Rates are shares of the trials after the baseline.

    Notes
    -----
    Each figure is measured per operator and then averaged, with a 95% t interval. The other metrics are:

    - `prevented_vs_best_control`: the gain over the control without a sensor that had the fewest errors,
      which results.json names as `best_control`.
    - `prevention`, `rescue`: the two parts of `prevented_vs_none`. They are not defined if a warning reached
      a trial that was queuing behind another, as in `Matb`.
    - `timer_to_oracle`: the policy's gain over `timer`, as a share of the oracle's.
    - `share_of_oracle`, `share_of_unsteered`: the policy's gain over `none` as a share of that arm's, with
      Fieller's interval. It is not defined unless that gain is clear of zero.
    - `ARM.actions_per_h`: help that lasts counts once, and a hand-back not at all.
    - `ARM.false_alarms_per_h`: actions that came while the task's hidden state was at most 0.5.
    - `ARM.lead_s`: the median time from any other action to the same person's next error under `none`, if
      that is within 60 s. `random` shows what chance gives.
    - `ARM.throughput_per_h`: trials without error per hour, those of automation too. `automated_share` and
      `break_share` say what went into it.
    - `n_harmed`: operators with more errors than under `none`. Chance alone harms `random.n_harmed`.
    - `participants_vs_CONTROL.crossover` and `.parallel`: the people that a live trial needs for 80% power at
      a two-sided 5%, by the noncentral t. The crossover's spread comes from running the control on another
      day, for up to 60 operators. `_cautious` takes the lower end of the effect.
    - `ARM.sensor_on_share`, `coverage`, `interval_width`: for `Twin`, the sensors' time on, how often its 90%
      intervals held the state, and their mean width.

    The table `physiology` pools the blocks of one name, and has these measures:

    - `delta_power_db`, `theta_power_db`, `alpha_power_db`, `beta_power_db`: the density at 1-4, 4-8, 8-13 and
      13-30 Hz in dB re 1 µV²/Hz, as a mean over channels and 4 s windows. Blinks and muscle are left in.
    - `skin_level_us`, `skin_responses_per_min`: the mean conductance, and the rate of rises of 0.05 µS or
      more within 4 s.
    - `pupil_mm`: the mean diameter of both eyes. A sensor that a twin rests is measured only while it is on.
    - `workload`, `stress`, `drowsiness`: the hidden levels. `distracted`, `asleep`: shares of the time.
    """

    _arms: Arms
    _methods: Methods

    @property
    def trials(self) -> pd.DataFrame:
        """One row per trial: operator, arm, block, condition, onset_s, rt_s, error, outcome, trial, scored.

        `rt_s` is NaN without a response. `scored` is 0 in the baseline, which the metrics leave out.
        """
        return self.tables["trials"]

    @property
    def people(self) -> pd.DataFrame:
        """One row per operator and arm, with the error rate, the actions per hour and their costs."""
        return self.tables["people"]

    @property
    def actions(self) -> pd.DataFrame:
        """One row per delivered action: operator, arm, time_s, action, subject, duration_s."""
        return self.tables["actions"]

    @property
    def physiology(self) -> pd.DataFrame:
        """With `physiology=True`, one row per measure of each block: operator, arm, block, measure, value."""
        if "physiology" not in self.tables:
            raise LapselabError("This study measured no physiology. Run it with physiology=True.")
        return self.tables["physiology"]

    def session(self, operator: int = 0, arm: str | None = None) -> SessionResult:
        """One operator's session in an arm (by default the policy's), simulated again with its signals."""
        arms, count = self._arms, int(self.metrics["n_operators"])
        if (arm := arm or arms.names[0]) not in arms.names:
            raise unknown_name("arm", arm, arms.names)
        if operator not in range(count):
            raise LapselabError(f"operator must be from 0 to {count - 1}, not {operator!r}.")
        seeds = Seeds(arms.seed, int(operator))
        given = arms.run(seeds, arms.names[0]) if arm in YOKED else None
        names = {**self.config.names, "estimator": self._methods.estimator, "policy": arm}
        simulate = partial(arms.run, seeds, arm, given)
        return recorded_session(simulate, arms.scenario, seeds, Config(self.config.settings, names))

    def save(self, out: str | os.PathLike[str], *, overwrite: bool = False, sessions: bool = False) -> None:
        """Write the files that `lapselab run` would: results.json, report.html, plots and the tables.

        Results that are already in the folder `out` are replaced only with `overwrite`. With `sessions`,
        every operator is simulated again, to write an XDF file per arm as `save_sessions=true` does.
        """
        with self._saving(out, overwrite) as folder:
            if sessions:
                (folder / "sessions").mkdir()
                arms = replace(self._arms, multiples=(), variants={}, sessions=folder / "sessions")
                work = partial(arms.run_all, without=[(arm, 1) for arm in arms.names])
                people, jobs = range(int(self.metrics["n_operators"])), self.config.settings["jobs"]
                map_in_order(work, people, jobs, "Saving sessions", arms.sessions)


def study_result(
    found: Findings, physiology: Physiology | None, methods: Methods, arms: Arms, config: Config
) -> StudyResult:
    return StudyResult(
        command="run",
        config=config,
        report=report(found, physiology, methods, _example(found)),
        metrics=found.metrics(),
        entry=_entry(found, methods, simulation_identity(arms.scenario, config.settings)),
        details={
            "simulator_version": SIMULATOR_VERSION,
            "proactive": methods.proactive,
            "best_control": found.best_control,
            "curve": [point.content() for point in found.curve],
            "errors": methods.errors,
            **({"physiology": physiology.of_arm(found.policy)} if physiology else {}),
        },
        tables={
            "trials": table_of_all(found.operators, lambda session: session.trials),
            "actions": table_of_all(found.operators, lambda session: session.actions),
            "people": found.people,
            **({"physiology": physiology.by_block} if physiology else {}),
            **(
                {"decisions": table_of_all(found.operators, lambda session: session.decisions)}
                if found.effect
                else {}
            ),
        },
        _arms=arms,
        _methods=methods,
    )


def _example(found: Findings) -> Example:
    """The operator is picked by the control's errors, not by the policy's success."""
    arms = [arm for arm in dict.fromkeys(("none", found.policy)) if arm in found.arms]
    rates = found.rates[arms[0]].iloc[:N_SHOWN]
    operator = int(rates.sort_values(kind="stable").index[len(rates) // 2])
    shown = {arm: own for arm in arms if (own := found.operators[operator].sessions[arm].shown)}
    timelines = {arm: timeline for arm, (timeline, _) in shown.items()}
    logs = {arm: log for arm, (_, log) in shown.items()}
    return Example(operator, len(found.operators) > N_SHOWN, timelines, logs)


def _entry(found: Findings, methods: Methods, simulation: object) -> Entry:
    rates = found.rates[found.policy]
    scores = {"error_rate": rates} | {
        f"prevented_vs_{arm}": found.rates[arm] - rates for arm in found.controls
    }
    return Entry(
        group=digest(simulation, methods.seed, len(found.operators), found.baseline_s, methods.n_seen),
        title=f"closed loop on simulated {methods.task}{', proactive' * methods.proactive}, "
        f"{methods.operator} model, seed {methods.seed}, simulator version {SIMULATOR_VERSION}",
        name=f"{found.policy} with {methods.estimator}",
        variant=methods.variant,
        warning=sentences.warning(methods),
        caveat=f"{CAVEAT} The rank leaves out what the actions cost, and trials done by automation count as "
        "trials without error.",
        scores={name: {str(operator): one for operator, one in own.items()} for name, own in scores.items()},
    )
