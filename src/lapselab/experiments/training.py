"""Fitting an estimator on sessions."""

import copy
from collections.abc import Sequence
from functools import partial

from threadpoolctl import threadpool_limits

from lapselab.core.flow import Examples
from lapselab.core.protocols import Estimator
from lapselab.estimators.trained import Trained
from lapselab.experiments.parallel import map_in_order
from lapselab.experiments.playback import Session


def needs_training(estimator: Estimator) -> bool:
    return isinstance(estimator, Trained) and not estimator.weights


def collect_examples(estimator: Estimator, sessions: Sequence[Session], jobs: int | None) -> list[Examples]:
    return map_in_order(partial(_examples, estimator), sessions, jobs, "Measuring features")


def fitted(estimator: Estimator, examples: Sequence[Examples], seed: int) -> Trained:
    model = copy.deepcopy(estimator)
    assert isinstance(model, Trained)
    with threadpool_limits(1):
        model.fit(examples, seed)
    return model


def _examples(estimator: Estimator, session: Session) -> Examples:
    return session.teach(estimator)
