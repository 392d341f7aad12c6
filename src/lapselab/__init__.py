"""A testbed for predicting and preventing human error.

The names below are the public interface. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import Any

_PUBLIC = {
    "core.brief": ("Brief",),
    "core.errors": ("LapselabError", "Unavailable"),
    "core.flow": ("Action", "Block", "Estimate", "Event", "Examples", "Outlook", "Stream"),
    "core.protocols": ("Estimator", "Policy"),
    "core.seeds": ("Seeds",),
    "dsp.window": ("Window",),
    "estimators.alpha_power": ("AlphaPower",),
    "estimators.band_power": ("BandPower",),
    "estimators.behaviour": ("Behaviour",),
    "estimators.features": ("WindowFeatures",),
    "estimators.fusion": ("Fusion",),
    "estimators.hierarchical_bayes": ("HierarchicalBayes",),
    "estimators.lsce": ("Lsce",),
    "estimators.naive_bayes": ("NaiveBayes",),
    "estimators.neural_net": ("NeuralNet",),
    "estimators.pca": ("Pca",),
    "estimators.riemann": ("Riemann",),
    "estimators.sensitivity_matrix": ("SensitivityMatrix",),
    "estimators.trained": ("Trained",),
    "estimators.twin": ("Twin",),
    "estimators.store": ("load_model", "save_model"),
    "interventions.adaptive_automation": ("AdaptiveAutomation",),
    "interventions.lookahead": ("Lookahead",),
    "interventions.ocldm": ("Ocldm",),
    "interventions.reactive": ("Reactive",),
    "interventions.threshold": ("Threshold",),
    "operators.models": ("Continuous", "Switching"),
    "operators.stressors": (
        "Anxiety",
        "Interruptions",
        "Noise",
        "SleepLoss",
        "TaskDemand",
        "TimeOnTask",
        "TimePressure",
    ),
    "recordings.reading": ("from_mne", "read_recording"),
    "recordings.recording": ("Recording",),
    "sensors.synthetic": ("SyntheticDevice",),
    "sim.checks": ("check_estimator",),
    "sim.policy_checks": ("check_policy",),
    "sim.session": ("Scenario", "replay", "simulate"),
    "sim.tasks.copy_typing": ("Typing",),
    "sim.tasks.driving": ("Driving",),
    "sim.tasks.matb": ("Matb",),
    "sim.tasks.monitor": ("Monitor",),
    "sim.tasks.resting": ("Arithmetic", "Rest"),
    "sim.tasks.stroop": ("Stroop",),
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'lapselab' has no attribute {name!r}")
    return getattr(import_module(f"lapselab.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
