"""A design's experiment on simulated people."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from lapselab.core.errors import LapselabError, check_type
from lapselab.core.seeds import Seeds
from lapselab.core.settings import construct, settings
from lapselab.core.text import warn
from lapselab.experiments import repetition
from lapselab.experiments.action_effects import Randomisation
from lapselab.experiments.composition.composer import Composer, make_importable, quoted
from lapselab.experiments.config import Config, PeopleOptions
from lapselab.experiments.data.simulated import CAVEAT
from lapselab.experiments.designs.analysis import Analysis, FinishedArm, Visit, rates_of
from lapselab.experiments.designs.arm import Arm
from lapselab.experiments.designs.design import Design, composed
from lapselab.experiments.designs.file import read_design
from lapselab.experiments.designs.power import power_curve
from lapselab.experiments.designs.result import ExperimentResult, experiment_result
from lapselab.experiments.metrics import scored_s, session_measures, session_tables
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.recordings.session.writer import SessionWriter
from lapselab.sim.session import simulate
from lapselab.sim.version import SIMULATOR_VERSION

SMALLEST_POOL = 20


@settings
class RehearsalOptions(PeopleOptions, Randomisation):
    n_power_operators: Annotated[int, Field(ge=0, le=100_000)] = 200


def run_design(
    path: str | os.PathLike[str],
    *overrides: str,
    n_operators: int = 20,
    n_power_operators: int = 200,
    next_trials: int = 3,
    jobs: int | None = None,
    config_dir: str | os.PathLike[str] | None = None,
) -> ExperimentResult:
    """Rehearse a design on simulated people and give its power, as `lapselab run design=FILE` does.

    Each person does every arm in a counterbalanced order. As in a real experiment, the arms share no random
    numbers, and the analysis is that of `analyse`.

    Parameters
    ----------
    path : str or Path
        The design file.
    *overrides : str
        Changes to its shared settings, as on the command line: "task.duration_s=600", "seed=1".
    n_operators : int
        The participants of the planned experiment.
    n_power_operators : int
        How many people are simulated in all, to draw other experiments from. More give a surer power.
    next_trials : int
        A randomised action's effect is measured on this many trials after it.
    jobs : int or None
        Worker processes; None uses every core. Results do not depend on it.
    config_dir : str, Path or None
        A folder of your own presets, as for --config-dir.

    Returns
    -------
    ExperimentResult
    """
    check_type("path", path, str | os.PathLike, "the path of a design file")
    given = {"n_operators": n_operators, "n_power_operators": n_power_operators, "next_trials": next_trials}
    options = construct(RehearsalOptions, given | {"jobs": jobs})
    folder = None if config_dir is None else make_importable(config_dir)
    design = composed(
        read_design(Path(path).expanduser()),
        list(map(quoted, overrides)),
        Composer("live", folder),
        simulated=True,
    )
    words = [quoted(f"design={path}"), *(f"{key}={one}" for key, one in given.items()), *overrides]
    config = Config(
        {"design": str(path), **given, "jobs": jobs, "seed": design.first.config.settings["seed"]},
        {},
        repeated_by=repetition.of_overrides(words) | ({"config_dir": folder} if folder else {}),
    )
    return Rehearsal(design, options, config).run()


@dataclass(frozen=True)
class Rehearsal:
    design: Design
    options: RehearsalOptions
    config: Config

    def run(self) -> ExperimentResult:
        design, options, arms = self.design, self.options, list(self.design.arms)
        warn(design.warnings)
        count = max(options.n_operators, options.n_power_operators)
        visits = map_in_order(self.visit, range(count), options.jobs, "Simulating participants")
        found = Analysis(visits[: options.n_operators], arms, options.next_trials)
        pool = rates_of(visits, arms)
        caveat = " ".join([f"The arms share no random numbers. {CAVEAT}", *design.warnings])
        if n_lost := count - len(pool):
            caveat += f" {n_lost} of all {count} did not get through, and the power is for those who do."
        details = {"simulator_version": SIMULATOR_VERSION, "protocol": design.protocol}
        powers = power_curve(pool, design.order, options.n_operators) if len(pool) >= SMALLEST_POOL else []
        caveat += f" A power needs n_power_operators={SMALLEST_POOL} or more." * (len(pool) < SMALLEST_POOL)
        populations = filter(None, (arm.config.population() for arm in design.arms.values()))
        caveat = " ".join([caveat, *dict.fromkeys(one.description for one in populations)])
        return experiment_result(
            found, "run", design.name, "simulated participants", caveat, self.config, details, powers
        )

    def visit(self, number: int) -> Visit:
        """Each session is another day of the person, so that they share their traits and nothing else."""
        design, order = self.design, self.design.order(number)
        seeds = [
            Seeds(design.first.config.settings["seed"], number, day, "design")
            for day in range(len(order) + 1)
        ]
        try:
            arms = self._calibrated(seeds[0])
        except LapselabError as error:
            return Visit(number, order, remark=f"The calibration failed. {error}")
        kept = number < self.options.n_operators
        return Visit(
            number,
            order,
            {name: _simulated(arms[name], own, kept) for name, own in zip(order, seeds[1:], strict=True)},
        )

    def _calibrated(self, seeds: Seeds) -> Mapping[str, Arm]:
        """Through a file with no hidden state, as a real person's would be."""
        design, arms = self.design, self.design.arms.values()
        if not (design.calibration and any(one.estimator and one.estimator.needs_training for one in arms)):
            return design.arms
        scenario = design.calibration.scenario
        about = {"participant": seeds.person, "task": design.calibration.config.names["task"]}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "calibration.xdf")
            with SessionWriter(
                path, scenario.streams, {**about, "baseline_s": scenario.baseline_end_s}
            ) as writer:
                simulate(
                    scenario,
                    seeds,
                    design.calibration.estimator,
                    listeners=[writer],
                    record=[one.kind for one in scenario.streams],
                )
            return design.calibrated(path)


def _simulated(arm: Arm, seeds: Seeds, with_tables: bool) -> FinishedArm:
    log = simulate(arm.scenario, seeds, arm.estimator if arm.policy.reads_estimates else None, arm.policy)
    baseline_s = arm.scenario.baseline_end_s
    tables = session_tables(log, baseline_s) if with_tables else {}
    return FinishedArm(session_measures(log, baseline_s, scored_s(log, baseline_s)), tables)
