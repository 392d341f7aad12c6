"""An evaluation: fit on some of the data, and play the rest through the ordinary loop."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Examples, Labels, Target
from lapselab.core.protocols import Estimator
from lapselab.core.seeds import Seeds
from lapselab.core.settings import construct
from lapselab.core.text import warn
from lapselab.estimators.behaviour import Behaviour
from lapselab.experiments import provenance
from lapselab.experiments.config import Config
from lapselab.experiments.data.base import DataSet
from lapselab.experiments.data.labelling import LabelledSession, spaced
from lapselab.experiments.data.opening import check_data, described, open_for
from lapselab.experiments.data.sessions import Session
from lapselab.experiments.evaluation.added_value import AddedValue
from lapselab.experiments.evaluation.methods import EvaluationOptions, Methods
from lapselab.experiments.evaluation.result import EvaluationResult, evaluation_result
from lapselab.experiments.evaluation.scoring import Scores, windows_table
from lapselab.experiments.evaluation.splits import (
    Fold,
    Split,
    Subset,
    fold_count,
    folds_of,
    fresh_people,
    training_examples,
)
from lapselab.experiments.evaluation.windows import Scored, score_session
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.training import fitted
from lapselab.sim.loop import check_estimator_type

Cases = tuple[Array, Labels]


def evaluate(
    estimator: Estimator,
    data: DataSet,
    *,
    split: Split = "person",
    folds: int | None = None,
    target: Target | None = None,
    baseline_s: float | None = None,
    gap_s: float = 10.0,
    smoothing_s: float = 20.0,
    shuffle_labels: bool = False,
    subset: Subset = "all",
    seed: int = 0,
    jobs: int | None = None,
) -> EvaluationResult:
    """Score an estimator on data that it has not seen, as `lapselab evaluate` does.

    Parameters
    ----------
    estimator : Estimator
        One that needs training is cross-validated. A fixed rule or a trained model is scored as it is, and
        a score on the model's own training people is flagged. It is left as it is.
    data : DataSet
        `Recordings`, `Eegmat` or `Simulated`.
    split : "person", "day" or "block"
        What is held out: people, days, or stretches of every session.
    folds : int or None
        None takes 5 for simulated people, one real person or one day at a time, and 3 for stretches.
    target : "workload", "drowsiness", "stress", "error" or None
        What is to be read. None takes the model's, the task's or the data set's.
    baseline_s : float or None
        Seconds of calibration at the start of each session. None takes the task's or the data set's.
    gap_s : float
        With `split="block"`, the seconds between a tested window and any trained one.
    smoothing_s : float
        The seconds of estimates that the smoothed scores average. The headline scores are not smoothed.
    shuffle_labels : bool
        Shuffle the training labels, for a control that should score at chance.
    subset : "all", "tuning" or "fresh"
        Whom to score. Choose settings on "tuning", two thirds of the people, and then report "fresh", the
        other third. The seed divides them.
    seed : int
        Seeds the fits, and names simulated people.
    jobs : int or None
        Worker processes; None uses every core. Scores do not depend on it.

    Returns
    -------
    EvaluationResult
    """
    check_estimator_type(estimator)
    check_data(data)
    given = {"split": split, "folds": folds, "target": target, "baseline_s": baseline_s, "gap_s": gap_s}
    given |= {"smoothing_s": smoothing_s, "shuffle_labels": shuffle_labels, "seed": seed, "jobs": jobs}
    options = construct(EvaluationOptions, given | {"subset": subset})
    return Evaluation(estimator, data, options, described(data, options, estimator)).run()


class Evaluation:
    """Its constructor is quick, and refuses bad input. `config` names and describes the parts."""

    def __init__(
        self, estimator: Estimator, data: DataSet, options: EvaluationOptions, config: Config
    ) -> None:
        self.estimator, self.options, self.config = copy.deepcopy(estimator), options, config
        self.data = open_for(self.estimator, data, options, config, "test")
        self._only_fold: Fold | None = None
        if options.shuffle_labels and not estimator.needs_training:
            raise LapselabError(
                "shuffle_labels shuffles the training labels, and this estimator is not trained here."
            )
        if options.shuffle_labels and estimator.forecasts and self.data.summary.target == "error":
            raise LapselabError(
                "shuffle_labels cannot hide errors from an estimator that hears them as events."
            )

    def run(self) -> EvaluationResult:
        options, data = self.options, self.data
        warn(data.summary.warnings)
        sessions = self._subset(data.sessions())
        usual = data.usual_folds if options.split == "person" else None
        n_folds = fold_count(sessions, options.split, options.folds or usual)
        methods = self._methods(sessions, n_folds)
        scores = Scores(self._tested(self.estimator, sessions, n_folds), methods)
        added = self._added_value(scores, sessions, methods)
        return evaluation_result(scores, added, methods, self.config)

    def _subset(self, sessions: Sequence[Session]) -> Sequence[Session]:
        """Where people are held out of training, the fresh ones are tested after training on the others."""
        options = self.options
        if options.subset == "all":
            return sessions
        fresh = fresh_people(sessions, options.seed)
        if options.subset == "fresh" and options.split == "person" and self.estimator.needs_training:
            self._only_fold = Fold(tuple(at for at, one in enumerate(sessions) if one.person in fresh))
            return sessions
        return [one for one in sessions if (one.person in fresh) == (options.subset == "fresh")]

    def _tested(self, estimator: Estimator, sessions: Sequence[Session], n_folds: int) -> list[Scored]:
        options, whose = self.options, "" if estimator is self.estimator else " (behaviour)"
        folds = [Fold((number,)) for number in range(len(sessions))]
        examples: Sequence[Examples] = ()
        cases: Sequence[Cases] = ()
        if estimator.needs_training:
            folds = folds_of(sessions, options.split, n_folds, estimator.window_s + options.gap_s)
            folds = [self._only_fold] if self._only_fold else folds
            measure = partial(_measure, estimator, options.split)
            measured = map_in_order(measure, sessions, options.jobs, f"Measuring features{whose}")
            examples, cases = zip(*measured, strict=True)
        if options.shuffle_labels:
            examples = [_shuffled(own, options.seed) for own in examples]
        tester = _Tester(estimator, options, self.data.summary.target, examples, cases)
        work = [(fold, [sessions[number] for number in fold.sessions]) for fold in folds]
        return [one for fold in map_in_order(tester, work, options.jobs, f"Testing{whose}") for one in fold]

    def _added_value(self, scores: Scores, sessions: Sequence[Session], methods: Methods) -> AddedValue | str:
        """Against `behaviour`, on the same trials and in the same folds. Or else why not, if it was due."""
        estimator = self.estimator
        reads_signals = any(stream.kind in estimator.kinds for stream in self.data.streams)
        if not (methods.for_errors and reads_signals) or self.options.shuffle_labels:
            return ""
        # At the stimulus, it knows every response that the signals could show.
        control = Behaviour(locked_to=estimator.locked_to or "stimulus")
        control.window_s, control.delay_s = estimator.window_s, estimator.delay_s
        try:
            windows = windows_table(self._tested(control, sessions, methods.n_folds))
        except LapselabError as error:
            return str(error)
        return AddedValue(scores.windows, windows, methods.reads_responses)

    def _methods(self, sessions: Sequence[Session], n_folds: int) -> Methods:
        estimator, config, scenario = self.estimator, self.config, self.data.scenario
        record = provenance.training_record_of(estimator)
        trained_on = set(record.get("fingerprints", ()))
        reads_responses = isinstance(estimator, Behaviour) or "behaviour" in getattr(
            estimator, "modalities", ()
        )
        model_data = record.get("data") or "data that it does not name"
        detects = self.data.summary.target == "error" and estimator.locked_to == "response"
        return Methods(
            data=self.data.summary,
            options=self.options,
            n_folds=n_folds,
            estimator=provenance.estimator_name(estimator, config.names),
            variant=provenance.estimator_variant(estimator, config.settings),
            window_s=estimator.window_s,
            detection_delay_s=estimator.delay_s if detects else None,
            trains=estimator.needs_training,
            model_data=model_data if provenance.is_model(estimator) else None,
            seen=sorted({one.person for one in sessions if trained_on.intersection(one.fingerprints)}),
            reads_responses=reads_responses and any(one.has_trials for one in sessions),
            fingerprints=sorted(one.fingerprints for one in sessions),
            simulation=provenance.simulation_identity(scenario, config.settings) if scenario else None,
        )


@dataclass(frozen=True)
class _Tester:
    """Fits and tests one fold. It holds what a worker needs, and no more."""

    estimator: Estimator
    options: EvaluationOptions
    target: Target
    examples: Sequence[Examples]
    cases: Sequence[Cases]

    def __call__(self, work: tuple[Fold, Sequence[Session]]) -> list[Scored]:
        fold, sessions = work
        model = self._fitted(fold) if self.estimator.needs_training else self.estimator
        scored = []
        for session in sessions:
            labelled = session.play(model)
            tested = fold.tested(_cases(labelled)[1])
            # The same windows are picked whatever the split.
            cases = [
                labelled.cases[at] for at in spaced(labelled.cases, self.target, model.window_s) if tested[at]
            ]
            scored.append(score_session(labelled, session.day, cases, self.options.smoothing_s))
        return scored

    def _fitted(self, fold: Fold) -> Estimator:
        own = training_examples(fold, self.examples, self.cases)
        before, after = (sum(len(one.labels) for one in some) for some in (self.examples, own))
        if fold.stretch and before and not after:
            raise LapselabError(
                "With split=block, no window is far enough from the tested ones. Lower gap_s."
            )
        return fitted(self.estimator, own, self.options.seed)


def _shuffled(examples: Examples, seed: int) -> Examples:
    order = Seeds(seed, cohort=examples.person).stream("shuffle").permutation(len(examples.labels))
    levels = None if examples.levels is None else examples.levels[order]
    return replace(examples, labels=examples.labels[order], levels=levels)


def _measure(estimator: Estimator, split: Split, session: Session) -> tuple[Examples, Cases]:
    """Teaching may add actions, and a split by block needs the cases that the test will meet."""
    if split != "block":
        return session.teach(estimator), (np.zeros(0), np.zeros(0, np.int64))
    labelled = session.play(estimator)
    return session.teach(estimator) if estimator.forecasts else labelled.examples(), _cases(labelled)


def _cases(labelled: LabelledSession) -> Cases:
    return np.array([case.time_s for case in labelled.cases]), np.array(
        [case.label for case in labelled.cases]
    )
