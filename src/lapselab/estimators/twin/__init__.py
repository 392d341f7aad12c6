"""A digital twin: a reduced model of the operator, kept in step with them by a particle filter."""

from lapselab.estimators.twin.estimator import Twin

__all__ = ["Twin"]
