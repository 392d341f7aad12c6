"""An evaluation's result."""

from dataclasses import dataclass

import pandas as pd

from lapselab.core.digest import digest
from lapselab.experiments.config import Config
from lapselab.experiments.evaluation.added_value import AddedValue
from lapselab.experiments.evaluation.methods import Methods
from lapselab.experiments.evaluation.report import caption, report, warning
from lapselab.experiments.evaluation.scoring import Scores
from lapselab.experiments.ranking import HEADLINE, Entry
from lapselab.experiments.reporting.result import Result
from lapselab.sim.version import SIMULATOR_VERSION


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EvaluationResult(Result):
    """The outcome of `evaluate`. It has `metrics`, `plot` and `save` as every `Result` has.

    `balanced_accuracy`, `auc`, `pr_auc` and `brier` are means over people, and `NAME_chance` is what guessing
    would score. For errors, `added_auc` is what the estimator's signals add to `behaviour_auc`.

    Notes
    -----
    **Scores.** States are scored on windows that do not overlap and lie within one block, and errors on every
    trial. A window without an estimate counts as a guess, and as a tie in the AUC, since dropping it would
    reward giving up. Someone who lacks a class counts only in the Brier score. With three classes the AUC is
    the mean of each against the rest, and PR AUC, the Brier score and the calibration plot are for the
    highest. The ROC curve and the confusion matrix are means over people too. The smoothed score averages the
    20 s before each window, and is reported apart.

    **Intervals** are a bootstrap over people, widened for small samples, or Student's for fewer than 8. They
    leave out the variation that another training set would bring.

    **Alarms.** An alarm is an unbroken run of estimates over the threshold, cut every 30 s. It is false if no
    error falls under it. Lead time runs from its start to the stimulus of the error. Under `split="block"`,
    alarms and smoothed scores are left out, since they would reach into training data.

    **What physiology adds.** `Behaviour` is scored on the same trials and folds. For a prediction it is asked
    at the stimulus, so it knows every response that the signals could show. In a detection it is not told the
    trial's own reaction time. `Fusion` and `Twin` read the responses themselves, so their own risk gives
    `combined_auc`. Any other estimator's log-odds, less those of its threshold, are added to those of
    `Behaviour`. Nothing is fitted for that, and what both know counts twice, so the sum may fall short of a
    joint model. Where `Behaviour` has no estimate, both count as a tie. The report shows a gain only if the
    interval of `added_auc` is above 0 and that of `combined_auc` above 0.5.
    """

    @property
    def windows(self) -> pd.DataFrame:
        """One row per scored window or trial: person, day, time_s, label, risk, threshold and decision."""
        return self.tables["windows"]

    @property
    def people(self) -> pd.DataFrame:
        """One row per person, with their own scores."""
        return self.tables["people"]


def evaluation_result(
    scores: Scores, added: AddedValue | str, methods: Methods, config: Config
) -> EvaluationResult:
    """`added` may be the reason why physiology could not be set against behaviour, or empty."""
    windows, people, metrics = scores.windows, scores.people, scores.metrics()
    if isinstance(added, AddedValue):
        windows = windows.assign(behaviour_risk=added.behaviour_risks)
        people, metrics = people.merge(added.people, "left", "person"), metrics | added.metrics()
    aligned = {"alignments": list(methods.data.alignments)} if methods.data.alignments else {}
    timing = ("detection" if methods.detects else "prediction") if methods.for_errors else "state"
    version = {"simulator_version": SIMULATOR_VERSION} if methods.simulation else {}
    return EvaluationResult(
        command="evaluate",
        config=config,
        report=report(scores, added, methods),
        metrics=metrics | {"n_people_seen_in_training": len(methods.seen)},
        tables={"windows": windows, "people": people},
        details={**version, **aligned, "warnings": list(methods.data.warnings)},
        entry=_entry(scores, methods),
        tags={"target": methods.data.target, "timing": timing},
    )


def _entry(scores: Scores, methods: Methods) -> Entry:
    """The group's digest is stored with every tracked run. Any change to it parts new runs from old."""
    options, data, people, delay_s = methods.options, methods.data, scores.people, methods.detection_delay_s
    # A fixed rule joins the split that was asked for.
    split: object = (
        options.split,
        methods.n_folds,
        options.split == "block" and options.gap_s,
        options.shuffle_labels,
    )
    if methods.model_data:
        split = "saved model", methods.seen
    return Entry(
        group=digest(
            methods.fingerprints,
            methods.simulation,
            scores.windows[["day", "time_s", "label"]].round(3).to_numpy().tolist(),
            (data.target, delay_s is not None and delay_s + 1, data.baseline_s, split),
        ),
        title=caption(methods),
        name=methods.estimator,
        variant={"estimator": methods.variant, "seed": options.seed},
        scores={name: dict(zip(people.person, people[name], strict=True)) for name in HEADLINE},
        chance=scores.chance,
        warning=warning(methods),
        caveat=data.caveat,
    )
