"""`lapselab reproduce`: a paper's experiment, with its numbers beside ours."""

from pathlib import Path

from lapselab.cli.config import Common, JobConfig
from lapselab.core.errors import LapselabError
from lapselab.experiments.papers.paper import Paper, Setup
from lapselab.experiments.papers.reproduction import reproduce
from lapselab.experiments.presets import options_of
from lapselab.experiments.reporting.result import Result


class ReproduceJob:
    def __init__(self, config: JobConfig) -> None:
        if not config.settings.get("paper"):
            names = options_of("paper")
            raise LapselabError(f"Name the paper with paper=NAME: {', '.join(names)}.")
        options = config.options(Common)
        self.paper: Paper = config.part("paper", Paper)
        for key in ("estimator", "policy", "target"):
            if config.settings.get(key) and key not in self.paper.takes:
                raise LapselabError(
                    f"{self.paper.citation} takes no {key}. Its own settings are under paper."
                )
        self.setup = Setup(config, options, config.scenario(options.baseline_s))
        self.setup.scenario.check()
        self.paper.check(self.setup)

    def execute(self, folder: Path) -> Result:
        return reproduce(self.paper, self.setup)
