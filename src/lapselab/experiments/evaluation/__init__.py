"""Scores of an estimator on data that it has not seen."""
