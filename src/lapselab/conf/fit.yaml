defaults:
  - common
  - _self_
  - data: recordings
  - operator: continuous
  - stressors: []  # those that the people were under
  - sensors/eeg: balert  # where the fit of the study's own device starts
  - sensors/eda: none
  - sensors/pupil: none
  - estimator: alpha_power
  - policy: none  # with the estimator, what gave any randomised actions
  - task: null  # the one that they did; after the devices, because it chooses them
  - sensors: synthetic
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

model: null  # a folder from lapselab train, or its URI in MLflow; it replaces the estimator
n_operators: 200  # simulated for each step of the fit
