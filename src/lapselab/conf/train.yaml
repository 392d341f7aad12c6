defaults:
  - common
  - _self_
  - data: eegmat
  - operator: continuous
  - stressors: []
  - sensors/eeg: balert
  - sensors/eda: none
  - sensors/pupil: none
  - estimator: band_power
  - task: arithmetic  # after the devices, because it chooses them
  - sensors: synthetic
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

register: null  # a name in MLflow's registry, of which the model becomes a new version
