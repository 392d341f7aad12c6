"""What a command was asked for: its settings with those of its files, and the jobs that they come to."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, QuotedString
from hydra.types import RunMode
from omegaconf import DictConfig

from lapselab.cli import registry
from lapselab.cli.config import JobConfig
from lapselab.cli.designs import with_design
from lapselab.core.errors import LapselabError
from lapselab.experiments import repetition
from lapselab.experiments.composition.composer import Composer, quoted
from lapselab.experiments.composition.mistakes import HOW_TO_TUNE, plain_errors
from lapselab.experiments.config import Config
from lapselab.experiments.overrides import key_of, root_of
from lapselab.experiments.presets import options_of
from lapselab.experiments.sweeps.jobs import Value

MOST_JOBS = 10_000


@dataclass(frozen=True)
class Request:
    """`overrides` are the command's own, after those that a file sweeps over or a design shares.

    `hydra` is Hydra's own configuration, which is the same for all jobs. `tuning` has the settings under that
    name.
    """

    composer: Composer
    overrides: Sequence[str]
    swept: bool
    hydra: DictConfig
    tuning: Mapping[str, Any]

    @staticmethod
    def of(composer: Composer, given: Sequence[str], multirun: bool) -> "Request":
        params = _params_of(composer.compose(list(filter(_is_for_all_jobs, given))).hydra)
        # The command's word for a setting takes the place of the file's, so the jobs keep their order.
        typed = {key_of(one): one for one in given}
        merged = [typed.get(key_of(one), one) for one in params]
        merged += [one for one in given if one not in merged]
        head = composer.compose(list(filter(_is_for_all_jobs, merged)))
        tuning = head.get("tuning") or {}
        swept = multirun or head.hydra.mode == RunMode.MULTIRUN or tuning.get("n_trials") is not None
        if swept and composer.command == "live":
            raise LapselabError("A live trial is one person's session, and cannot be swept.")
        _check_hydra(head.hydra, swept)
        overrides = [quoted(one, swept) for one in merged]
        if swept:  # As in Hydra's sweeper, a key's last value stands, in the place of its first.
            overrides = list({one.partition("=")[0]: one for one in overrides}.values())
        designs = [one.partition("=")[2].strip("'\"") for one in overrides if one.startswith("design=")]
        if designs and designs[-1] != "null" and composer.command in ("run", "live"):
            overrides = with_design(composer.command, designs[-1], overrides, composer.config_dir, swept)
        return Request(composer, overrides, swept, head.hydra, dict(tuning))

    @property
    def tunes(self) -> bool:
        return self.tuning.get("n_trials") is not None

    @property
    def sweeps(self) -> dict[str, Override]:
        """By key."""
        with plain_errors():
            parsed = {
                one.get_key_element(): one
                for one in OverridesParser.create().parse_overrides([*self.overrides])
            }
        return {key: one for key, one in parsed.items() if one.is_sweep_override()}

    def values_of(self, sweep: Override) -> list[str]:
        """As they would be typed."""
        if isinstance(pattern := sweep.value(), Glob):
            return pattern.filter(list(options_of(sweep.key_or_group, self.composer.config_dir)))
        if not sweep.is_discrete_sweep():
            raise LapselabError(f"{sweep.input_line} has no list of values. {HOW_TO_TUNE}")
        return list(itertools.islice(sweep.sweep_string_iterator(), MOST_JOBS + 1))

    def jobs(self) -> list[JobConfig]:
        """One for each combination of the swept values, numbered as Hydra would."""
        if not self.swept:
            return [self.job(None, {})]
        values = {key: self.values_of(sweep) for key, sweep in self.sweeps.items()}
        if not (count := math.prod(map(len, values.values()))):
            raise LapselabError("The sweep has no jobs: one of its ranges or patterns is empty.")
        if count > MOST_JOBS:
            raise LapselabError(f"The sweep has over {MOST_JOBS:,} jobs, which is the limit.")
        combinations = (dict(zip(values, own, strict=True)) for own in itertools.product(*values.values()))
        return [self.job(str(number), chosen) for number, chosen in enumerate(combinations)]

    def job(self, name: str | None, chosen: Mapping[str, str], more: Sequence[str] = ()) -> JobConfig:
        """The job in the folder out/`name`. Swept settings that are not `chosen` keep their usual values."""
        overrides, sweeps = [], self.sweeps if self.swept else {}
        for one in self.overrides:
            if (key := one.partition("=")[0]) not in sweeps or key in chosen:
                overrides.append(f"{key}={chosen[key]}" if key in chosen else one)
        composed = self.composer.compose(overrides := [*overrides, *more])
        if _params_of(composed.hydra) != _params_of(self.hydra):
            raise LapselabError(
                "hydra.sweeper belongs in one experiment file, or in the file of --config-name."
            )
        config = self.composer.resolved(composed)
        settings = {key: value for key, value in config.settings.items() if key != "tuning"}
        if not isinstance(settings["out"], str) or not settings["out"]:
            raise LapselabError("out must name a folder.")
        if settings.get("model"):
            settings["model"] = registry.pinned(str(settings["model"]))
        return JobConfig(
            settings,
            config.names,
            command=self.composer.command,
            out=Path(settings["out"]).expanduser() / (name or ""),
            swept={key_of(key): _value_of(text) for key, text in chosen.items()},
            overrides=overrides,
            config_dir=self.composer.config_dir,
            find_model=config.find_model,
            repeated_by=self._repetition_of(replace(config, settings=settings), overrides),
        )

    @property
    def repetition(self) -> dict[str, Any]:
        """The content of the whole sweep's repeat.yaml. It takes in the file that the sweep came from."""
        file, overrides = self.composer.file, self.overrides
        name = self.hydra.runtime.choices.get("experiment")
        if not file and (own := self.composer.experiment_file(name)) and not own.bases:
            file, overrides = own, [one for one in overrides if key_of(one) != "experiment"]
        base = {**file.content, **({} if file.choices is None else {"choices": file.choices})} if file else {}
        return self._with_folder(
            {"command": self.composer.command, **base, **repetition.of_overrides(overrides, swept=True)}
        )

    def _repetition_of(self, config: Config, overrides: Sequence[str]) -> dict[str, Any]:
        frozen = config.repetition
        if self.composer.command == "compare":  # There it is what is read, and not where the run goes.
            frozen = {**frozen, "mlflow_experiment": config.settings["mlflow_experiment"]}
        if not frozen.get("design"):
            return self._with_folder(frozen)
        file = self.composer.file
        if "experiment" in frozen["choices"] or (file and file.keys_set):
            raise LapselabError("A design lists its own settings, and takes none from another file.")
        return self._with_folder(repetition.of_overrides(overrides))

    def _with_folder(self, content: Mapping[str, Any]) -> dict[str, Any]:
        return ({"config_dir": self.composer.config_dir} if self.composer.config_dir else {}) | dict(content)


def _is_for_all_jobs(override: str) -> bool:
    root = root_of(override)
    if root not in ("experiment", "hydra", "tuning"):
        return False
    with plain_errors():
        is_sweep = OverridesParser.create().parse_override(override).is_sweep_override()
    if is_sweep and root != "experiment":
        raise LapselabError(f"{key_of(override)} holds for the whole sweep, and takes one value.")
    return not is_sweep


def _params_of(hydra: DictConfig) -> list[str]:
    params = hydra.sweeper.get("params") or {}
    return [key if key.startswith("~") and not value else f"{key}={value}" for key, value in params.items()]


def _check_hydra(hydra: DictConfig, swept: bool) -> None:
    """Refuse what would have Hydra run other jobs than were checked, or in another place."""
    if not hydra.sweeper._target_.endswith(".BasicSweeper"):
        raise LapselabError(f"Only Hydra's basic sweeper is supported. {HOW_TO_TUNE}")
    if swept and hydra.job.chdir:
        raise LapselabError("hydra.job.chdir is not supported in a sweep. Choose the folder with out.")
    if not swept and "submitit" in hydra.launcher._target_:
        raise LapselabError("Hydra launches jobs only in a sweep. Add -m, even for one job.")


def _value_of(text: str) -> Value:
    """A number, or else the words that were typed."""
    value = OverridesParser.create().parse_override(f"key={text}").value()
    if isinstance(value, QuotedString):
        return value.text
    return value if isinstance(value, int | float) and not isinstance(value, bool) else text
