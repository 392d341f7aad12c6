"""What `train` and `evaluate` share: the data set that their settings name."""

from dataclasses import replace

from lapselab.cli.config import Common, JobConfig
from lapselab.cli.run_record import SIMULATION
from lapselab.experiments.data.base import DataSet, OpenData
from lapselab.experiments.data.simulated import Simulated


def data_set(config: JobConfig, options: Common) -> DataSet:
    """The scenario is made for recordings too, so that a mistake in its settings is never passed over."""
    data: DataSet = config.part("data", DataSet)
    scenario = config.scenario(options.baseline_s)
    if isinstance(data, Simulated):
        return replace(data, scenario=scenario, n_operators=options.n_operators)
    return data


def unused_by(data: OpenData) -> tuple[str, ...]:
    return () if data.scenario else SIMULATION
