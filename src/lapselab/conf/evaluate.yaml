defaults:
  - common
  - _self_
  - data: eegmat
  - operator: continuous
  - stressors: []
  - sensors: synthetic
  - sensors/eeg: balert
  - sensors/eda: none
  - sensors/pupil: none
  - estimator: band_power
  - task: arithmetic  # last, because a task chooses its devices
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

model: null  # a folder from lapselab train; it is scored as it is
