"""What `train` and `evaluate` share: an estimator, and the labelled people that it meets."""

from typing import Any

from lapselab.experiments.config import Common, Config, check_baseline
from lapselab.experiments.data import DataSet, Request


class DataJob:
    def __init__(self, config: Config, options: Common, cohort: str) -> None:
        self.names = config.names
        self.data: DataSet = config.part("data", DataSet)
        self.estimator, self.estimator_name, self.model_about = config.estimator()
        target: Any = options.target or self.model_about.get("target")
        self.request = Request(
            config.scenario(options.baseline_s), target, options.n_operators, options.seed, cohort
        )
        self.target = self.data.target(self.request)
        self.estimator.start(self.data.check(self.request))
        check_baseline(self.estimator, self.data.baseline_s(self.request))
        self.estimator_settings = config.estimator_settings
        self.simulation_settings = None if self.data.real else config.simulation_settings

    @property
    def data_name(self) -> str:
        return self.names["data"] if self.data.real else f"simulated {self.names['task']}"

    def people_text(self, count: int) -> str:
        return f"{count} {'real' if self.data.real else 'simulated'} {'person' if count == 1 else 'people'}"
