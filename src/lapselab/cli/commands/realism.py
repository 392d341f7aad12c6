"""`lapselab realism`: the operator model beside real recordings."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from lapselab.cli.config import Common, JobConfig
from lapselab.core.errors import LapselabError
from lapselab.core.protocols import OperatorModel
from lapselab.core.settings import settings
from lapselab.experiments.data.base import DataSet
from lapselab.experiments.realism.datasets import KINDS, Rig
from lapselab.experiments.realism.run import check_realism
from lapselab.experiments.realism.study.matching import Matching
from lapselab.experiments.realism.study.run import check_study
from lapselab.experiments.reporting.result import Result
from lapselab.sensors.synthetic import SyntheticDevice


@settings
class RealismOptions(Common):
    devices: dict[str, Any]


OF_TASKS = {"rest": "eyes", "arithmetic": "eegmat", "flanker": "flanker"}
"""The public set whose device a population's replaces, by the task that it was fitted in."""


def job_of(config: JobConfig) -> "RealismJob | StudyJob":
    return StudyJob(config) if "task" in config.settings else RealismJob(config)


class StudyJob:
    def __init__(self, config: JobConfig) -> None:
        self._config, self._options = config, _options(config)
        scenario, data = config.scenario(self._options.baseline_s), config.part("data", DataSet)
        self._matching = Matching(data, scenario, self._options.target, self._options.seed)
        self.recordings = self._matching.data.files

    def execute(self, folder: Path) -> Result:
        return check_study(self._matching, self._options, self._config)


class RealismJob:
    def __init__(self, config: JobConfig) -> None:
        self.options = _options(config)
        if self.options.target or self.options.baseline_s is not None or self.options.proactive:
            raise LapselabError(
                "realism follows the recordings' own protocols, and takes no target or baseline_s, nor "
                "proactive."
            )
        self._config = config
        devices = {name: config.part(f"devices.{name}", SyntheticDevice) for name in self.options.devices}
        if (population := config.population()) and (name := OF_TASKS.get(population.origin.task)):
            for device in (one for one in population.devices if one.kind == "eeg"):
                devices[name] = replace(device, channels=devices[name].channels)
        self.rig = Rig(config.part("operator", OperatorModel), devices)
        self.folder = Path(str(config.settings["data"]["path"])).expanduser()
        self.kinds = [kind for kind in KINDS if (self.folder / kind).is_dir()]
        if not self.kinds:
            raise LapselabError(
                f"data.path must name a folder that holds one or more of: {', '.join(KINDS)}. For any other "
                "study, name its task, as in task=flanker."
            )

    def execute(self, folder: Path) -> Result:
        return check_realism(self.rig, self.folder, self.kinds, self.options, self._config)


def _options(config: JobConfig) -> RealismOptions:
    if (options := config.options(RealismOptions)).n_operators < 2:
        raise LapselabError("n_operators must be 2 or more, to have a spread between people.")
    return options
