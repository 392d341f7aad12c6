"""Wang et al. 2012: workload across people with a hierarchical Bayes model."""

from lapselab.experiments.papers.wang2012.experiment import Wang2012

__all__ = ["Wang2012"]
