defaults:
  - output
  - _self_
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

data:
  path: null  # the out of lapselab live design=FILE
next_trials: 3  # a randomised action's effect is measured on this many trials after it
