defaults:
  - output
  - _self_
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

metric: balanced_accuracy  # or auc, pr_auc, brier; closed-loop studies are ranked by their error rate
sweep: null  # only the runs whose sweep tag is this
