"""A sweep whose values Optuna chooses, and whose winner is then scored on fresh people.

Hydra's own Optuna plug-in is not used. Its release for Hydra 1.3 needs Optuna 2.10, and it would neither
check the jobs first nor resume them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal, cast

from hydra.core.override_parser.types import IntervalSweep
from pydantic import Field

from lapselab.cli import jobs
from lapselab.cli.config import JobConfig
from lapselab.cli.request import Request
from lapselab.cli.sweep import Launcher, Sweep, summary_config
from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.settings import construct, settings
from lapselab.experiments.overrides import key_of
from lapselab.experiments.ranking import LOWER_IS_BETTER, SHOWN
from lapselab.experiments.sweeps.jobs import JobOutcome
from lapselab.experiments.sweeps.tuned import Objective, summarise_tuning

if TYPE_CHECKING:
    from optuna import Trial

FRESH_SEED = 1_000_000
"""Added to the seed, it names simulated people whom no trial has met."""
TUNABLE = ("policy", "estimator")
GAINS = ("balanced_accuracy", "auc", "pr_auc", "added_auc", "prevented_vs_", "prevention", "share_of_")


@settings
class TuningOptions:
    n_trials: Annotated[int, Field(ge=2, le=10_000)]
    metric: str | None
    direction: Literal["minimize", "maximize"] | None

    def objective(self, command: str) -> Objective:
        metric = self.metric or SHOWN[command][0]
        if not (self.direction or metric in LOWER_IS_BETTER or metric.startswith(GAINS)):
            raise LapselabError(f"Say which way {metric} is better: tuning.direction=minimize or maximize.")
        return Objective(
            metric, self.direction == "minimize" if self.direction else metric in LOWER_IS_BETTER
        )


@dataclass(frozen=True)
class Space:
    """A setting's values: an interval, perhaps on a `log` scale, or texts, perhaps `ordered`."""

    interval: tuple[float, float] | None = None
    log: bool = False
    texts: tuple[str, ...] = ()
    ordered: bool = False

    @property
    def ends(self) -> list[str]:
        return list(map(repr, self.interval)) if self.interval else [*self.texts]

    def suggest(self, trial: "Trial", key: str) -> str:
        if not self.interval:
            if self.ordered:
                return self.texts[trial.suggest_int(key, 0, len(self.texts) - 1)]
            return trial.suggest_categorical(key, self.texts)
        (low, high), log = self.interval, self.log
        if isinstance(low, int) and isinstance(high, int):
            return str(trial.suggest_int(key, low, high, log=log))
        # Three digits are enough to tell, and can be typed again.
        return repr(min(max(float(f"{trial.suggest_float(key, low, high, log=log):.3g}"), low), high))


def run(request: Request, stamp: str, launch: Launcher) -> None:
    """The sampler is seeded and the trials come one at a time, so a resumed sweep asks for the same."""
    import optuna

    options, spaces = construct(TuningOptions, request.tuning, "tuning."), _spaces(request)
    objective, first = options.objective(request.composer.command), _checked_ends(request, spaces)
    seen, fresh = _people(first)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    # Optuna's own ten random trials would be all of a short search.
    sampler = optuna.samplers.TPESampler(
        n_startup_trials=min(10, max(3, options.n_trials // 3)), seed=first.settings["seed"] % 2**32
    )
    study = optuna.create_study(sampler=sampler, direction="minimize" if objective.minimise else "maximize")
    untuned = request.job("untuned", {}, fresh)
    with Sweep(first.out.parent, stamp, launch) as sweep:
        tried, configs, trials = [], [], list[JobOutcome]()
        for number in range(options.n_trials):
            trial = study.ask()
            tried.append({key: space.suggest(trial, key) for key, space in spaces.items()})
            configs.append(config := replace(request.job(str(number), tried[-1], seen), is_trial=True))
            trials += _refused(config) or sweep.run([config], options.n_trials + 2)
            if (score := _score(trials, objective.metric)) is None:
                study.tell(trial, state=optuna.trial.TrialState.FAIL)
            else:
                study.tell(trial, score)
        if not any(one.results for one in trials):
            sweep.check(trials)
        best = study.best_trial.number
        winner, usual = sweep.run([request.job("winner", tried[best], fresh), untuned])
        if winner.results:
            shared = summary_config(request, configs)
            sweep.conclude(summarise_tuning(trials, best, winner, usual, objective, shared))
        sweep.check([*trials, winner, usual])


def _spaces(request: Request) -> dict[str, Space]:
    spaces = {}
    for key, sweep in request.sweeps.items():
        if key_of(key).partition(".")[0] not in TUNABLE:
            raise LapselabError(
                f"Only a policy's or an estimator's settings are tuned. {key_of(key)} would choose the "
                "people or the task that flatter them most, so give it one value."
            )
        if not isinstance(value := sweep.value(), IntervalSweep):
            spaces[key] = Space(
                texts=tuple(dict.fromkeys(request.values_of(sweep))), ordered=sweep.is_range_sweep()
            )
        else:
            (low, high), log = cast(tuple[float, float], (value.start, value.end)), "log" in value.tags
            spaces[key] = Space((low, high), log) if low < high and (low > 0 or not log) else Space()
        if not spaces[key].ends:
            raise LapselabError(f"{sweep.input_line} is empty, or is logarithmic and not above 0.")
    if not spaces:
        raise LapselabError('Tuning needs values to choose among, as in "policy.repeat_s=interval(2,60)".')
    return spaces


def _checked_ends(request: Request, spaces: Mapping[str, Space]) -> JobConfig:
    """Refuse a range that reaches past what its setting can be, before any work. Returns the first job."""
    configs = [request.job("0", {key: one.ends[end] for key, one in spaces.items()}) for end in (0, -1)]
    if configs[0].settings.get("design"):
        raise LapselabError(
            "A design's arms are not tuned. Tune a study, and put its winner into the design."
        )
    for config in configs:
        jobs.prepare(config)
    return configs[0]


def _refused(config: JobConfig) -> list[JobOutcome]:
    """Values that do not go together are one failed trial, and the search goes on."""
    try:
        jobs.prepare(config)
    except LapselabError as error:
        return [JobOutcome(config.out.name, config.swept, None, str(error))]
    return []


def _people(config: JobConfig) -> tuple[list[str], list[str]]:
    """The settings that choose the people for the trials, and those for the fresh ones."""
    is_simulated = config.names.get("data", "simulated") == "simulated"
    if is_simulated and config.settings.get("data", {}).get("seed") is None:
        return [], [f"seed={config.settings['seed'] + FRESH_SEED}"]
    if config.settings["subset"] != "all":
        raise LapselabError("Tuning divides the people itself. Leave out subset.")
    return ["subset=tuning"], ["subset=fresh"]


def _score(trials: list[JobOutcome], metric: str) -> float | None:
    """The last trial's. A metric that the first result lacks is taken for a mistake."""
    known = [one.metrics for one in trials if one.results]
    if len(known) == 1 and metric not in known[0]:
        raise unknown_name(
            "tuning.metric", metric, [one for one in known[0] if not one.endswith(("_low", "_high"))]
        )
    return trials[-1].metrics.get(metric)
