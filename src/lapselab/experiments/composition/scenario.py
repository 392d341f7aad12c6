"""A scenario from the command line's words."""

import os

from lapselab.core.errors import LapselabError, check_type
from lapselab.core.settings import construct
from lapselab.experiments.composition.composer import Composer, make_importable, quoted
from lapselab.experiments.config import Options
from lapselab.experiments.overrides import holds_several, root_of
from lapselab.sim.session import Scenario

SCENARIO_KEYS = ("task", "operator", "stressors", "sensors", "baseline_s", "proactive", "population")


def load_scenario(*overrides: str, config_dir: str | os.PathLike[str] | None = None) -> Scenario:
    """The scenario that `lapselab run` would simulate with these settings.

    Parameters
    ----------
    *overrides : str
        One setting each, as on the command line: "task=stroop", "stressors=[anxiety]",
        "sensors/eeg=balert", "operator=switching", "task.duration_s=600", "baseline_s=60", "proactive=true",
        "population=DIR". Without any, it is an hour of driving.
    config_dir : str, Path or None
        A folder of your own presets, as for --config-dir. Its modules become importable.

    Returns
    -------
    Scenario
    """
    for override in overrides:
        check_type("Each setting", override, str, 'text such as "task=driving"')
        if holds_several(override):
            raise LapselabError(f"'{override}' holds several settings. Pass each as an argument of its own.")
        if "=" in override and root_of(override) not in SCENARIO_KEYS:
            raise LapselabError(
                f"'{override}' is no part of a scenario, which has {', '.join(SCENARIO_KEYS)}. Give an "
                "estimator, a policy and a study's settings to run_study."
            )
    folder = None if config_dir is None else make_importable(config_dir)
    config = Composer("run", folder).config(
        [quoted(one) if one.startswith("population=") else one for one in overrides]
    )
    scenario = config.scenario(construct(Options, {"baseline_s": config.settings["baseline_s"]}).baseline_s)
    scenario.check()
    return scenario
