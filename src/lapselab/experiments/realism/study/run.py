"""Any study beside the simulated people of a scenario."""

from functools import partial

import numpy as np
import pandas as pd

from lapselab.core.seeds import Seeds
from lapselab.core.text import warn
from lapselab.experiments.config import Config, PeopleOptions
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.realism import plots
from lapselab.experiments.realism.people import Digest
from lapselab.experiments.realism.report import GAPS, every_statistic, summary_of, verdict
from lapselab.experiments.realism.statistics import compared, metrics_of
from lapselab.experiments.realism.study.comparison import Comparison, table_like
from lapselab.experiments.realism.study.matching import Matching
from lapselab.experiments.realism.study.signals import Signals
from lapselab.experiments.realism.two_sample_test import two_sample_aucs
from lapselab.experiments.reporting.data_sections import data_sections
from lapselab.experiments.reporting.page import Report, Section
from lapselab.experiments.reporting.result import Result
from lapselab.sim.session import Scenario
from lapselab.sim.version import SIMULATOR_VERSION


def check_study(matching: Matching, options: PeopleOptions, config: Config) -> Result:
    about, tables, best, counts = matching.data.summary, [], {}, {}
    warn(about.warnings)
    people = [Seeds(options.seed, number, cohort="realism") for number in range(options.n_operators)]
    for one in matching.comparisons(options.jobs):
        digests = map_in_order(
            partial(_digest, one.anonymous(), len(one.real), matching.scenario),
            people,
            options.jobs,
            one.name,
        )
        tables.append(compared(one.name, one.real, table_like(one.real, [own.measures for own in digests])))
        counts[one.name] = len(one.real)
        if isinstance(one, Signals) and one.kind == "eeg":
            # A person's sessions stay together, or the classifier could know them again.
            theirs = pd.Series([own.windows for own in one.digests], one.real.index).groupby(level=0)
            ours = [own.windows for own in digests if own.windows is not None]
            best[one.name] = max(
                two_sample_aucs([np.vstack(list(own)) for _, own in theirs], ours, options.seed).values()
            )
    statistics, population = pd.concat(tables, ignore_index=True), config.population()
    fitted = (
        f"{population.description} On those people, agreement is calibration, not validation."
        if population
        else ""
    )
    report = Report(
        title=f"lapselab realism: {config.names['task']} in {about.name}",
        answer=verdict(statistics, best),
        basis=" ".join(
            [
                f"{options.n_operators} simulated people ({config.names['operator']} model, simulator "
                f"version {SIMULATOR_VERSION}), each with as much data as one of the study's.",
                *filter(None, [fitted]),
                *matching.notes,
            ]
        ),
        summary=summary_of(statistics, counts, best),
        sections=[
            Section("Gaps", GAPS, plots.gaps(statistics)),
            every_statistic(statistics),
            *data_sections(about),
        ],
    )
    return Result(
        command="realism",
        config=config,
        report=report,
        metrics=metrics_of(statistics, best),
        details={"simulator_version": SIMULATOR_VERSION},
        tables={"statistics": statistics},
    )


def _digest(comparison: Comparison, n_sessions: int, scenario: Scenario, seeds: Seeds) -> Digest:
    session = seeds.operator % n_sessions
    if isinstance(comparison, Signals):
        return comparison.simulated_digest(scenario, seeds, session)
    return Digest(comparison.simulated(scenario, seeds, session))
