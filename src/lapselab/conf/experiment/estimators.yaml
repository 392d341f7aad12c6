# @package _global_
# lapselab evaluate: Which of the papers' estimators reads workload best from real EEG?
defaults:
  - override /data: eegmat

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      estimator: lsce, pca, hierarchical_bayes, neural_net, sensitivity_matrix
