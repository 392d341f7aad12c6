"""`lapselab sensitivity`: a study across plausible values of what was assumed."""

from pathlib import Path

from lapselab.cli.config import Common, JobConfig
from lapselab.core.protocols import Estimator, Policy
from lapselab.core.settings import settings
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.sensitivity.run import Sensitivity, SensitivityOptions


@settings
class Options(SensitivityOptions, Common):
    model: str | None
    marked: tuple[str, ...]
    curve_setting: None = None


class SensitivityJob:
    def __init__(self, config: JobConfig) -> None:
        options, presets = config.options(Options), Composer("run", config.config_dir)
        marked = {
            name: presets.config([f"estimator={name}"]).part("estimator", Estimator)
            for name in options.marked
        }
        scenario, policy = config.scenario(options.baseline_s), config.part("policy", Policy)
        self._analysis = Sensitivity(
            scenario, config.estimator(), policy, marked, options, config, config.population()
        )

    def execute(self, folder: Path) -> Result:
        return self._analysis.run()
