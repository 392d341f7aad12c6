"""Hydra's errors in plain words, each with what cures it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from lapselab.core.errors import LapselabError, import_extra, suggestion, unknown_name
from lapselab.core.text import listed, pasteable
from lapselab.experiments.composition.files import read_config
from lapselab.experiments.description import flattened
from lapselab.experiments.named_values import PARAMETERS, SKILLS, entry_of
from lapselab.experiments.presets import CONF, options_of
from lapselab.operators.traits import default_parameters

HOW_TO_TUNE = "To have Optuna choose among the swept values, add tuning.n_trials=20."
USUAL_DEVICES = {"eeg": "balert", "eda": "shimmer", "pupil": "tobii"}


@contextmanager
def plain_errors(config_dir: str | None = None) -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if name in ("submitit_local", "submitit_slurm"):
            import_extra("hydra_plugins.hydra_submitit_launcher", "slurm")
        if (group, name) == ("hydra/sweeper", "optuna"):
            raise LapselabError(f"lapselab needs no plug-in for that. {HOW_TO_TUNE}") from None
        # Hydra gives no options for a name inside a list, as in stressors=[a,b].
        if options := error.options or (group and options_of(group, config_dir)):
            raise unknown_name(group, name, options) from None
        raise LapselabError(str(error).splitlines()[0]) from None
    except OverrideParseException as error:
        raise LapselabError(f"Cannot read '{error.override}'. Write settings as name=value.") from None
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        if "Ambiguous value" in str(error) or "Sweep parameters" in str(error):
            raise LapselabError(
                f"{str(error).splitlines()[0]}. Add -m to sweep, or write a list as [a,b]."
            ) from None
        if missing := re.match(r"Missing mandatory value: \S+\s+full_key: (\S+)", str(error)):
            raise LapselabError(f"{missing[1]} needs a value. Add {missing[1]}=... to the command.") from None
        first = re.split(r"\n\n|\s+object_type=", str(error))[0]
        raise LapselabError(" ".join(re.sub(r"\s+full_key:", ", in", first).split())) from None


def unknown_setting(key: str, settings: Mapping[str, Any], config_dir: str | None) -> LapselabError:
    """`settings` are all that the command has without this one."""
    if cure := _how_to_get(key, settings, config_dir):
        return LapselabError(f"Unknown setting '{key}'. {cure}")
    parents = key.replace("/", ".").split(".")[:-1]
    while not isinstance(node := entry_of(settings, parents), Mapping):
        parents.pop()
    beside = [".".join([*parents, str(name)]) for name in node if name != "_target_"]
    everything = [*dict(flattened(settings)), *beside, "experiment", "stressors"]
    # A setting that was given without its group, or under another.
    same = [one for one in everything if one.rpartition(".")[2] == key.rpartition(".")[2] and one != key]
    near = f" Did you mean {listed(same, 3)}?" if same else suggestion(key, everything)
    return LapselabError(f"Unknown setting '{key}'.{near}") if near else unknown_name("setting", key, beside)


def _how_to_get(key: str, settings: Mapping[str, Any], config_dir: str | None) -> str:
    """For a setting that exists, but only after another choice."""
    group, _, rest = key.partition(".")
    name = rest.partition(".")[0]
    if group == "stressors" and "operator" in settings and name not in settings.get(group, ()):
        stressors = options_of(group, config_dir)
        if name not in stressors:
            return f"The stressors are {', '.join(stressors)}.{suggestion(name, stressors)}"
        return f"That stressor is not switched on. Add {pasteable(f'stressors=[{name}]')}."
    if group == "sensors" and name in USUAL_DEVICES and not settings.get(group, {name: True}).get(name):
        return f"There is no such sensor yet. Choose one, as in sensors/{name}={USUAL_DEVICES[name]}."
    if key.startswith(PARAMETERS) and "operator" in settings:
        parameters = [one + end for one in default_parameters() for end in ("", "_sd")]
        if (name := key.removeprefix(PARAMETERS)) not in parameters:
            return f"The operator has no such parameter.{suggestion(name, parameters)}"
    if key.startswith((PARAMETERS, SKILLS)) or entry_of(settings, key.split(".")[:-1]) == {}:
        return f"It is not set yet, so write +{key}=..."
    if owners := _presets_with(group, name, config_dir) if group in settings else []:
        return f"It belongs to {listed([f'{group}={one}' for one in owners], 4)}."
    commands = [path.stem for path in sorted(CONF.glob("*.yaml")) if _has(path.stem, group)]
    return f"It belongs to lapselab {', '.join(commands)}." if commands and group not in settings else ""


def _presets_with(group: str, name: str, config_dir: str | None) -> list[str]:
    owners = []
    for option, path in options_of(group, config_dir).items():
        with suppress(LapselabError):
            content = read_config(path).content
            owners += [option] * (name in (content.get(group) or content))
    return owners


def _has(command: str, key: str) -> bool:
    """Whether the file is a command's own, and has that setting or group."""
    file = read_config(CONF / f"{command}.yaml")
    return "hydra/job_logging" in file.keys_set and key in file.keys_set
