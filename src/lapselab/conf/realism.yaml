defaults:
  - common
  - _self_
  - data: recordings  # without a task, data.path holds any of eyes, eegmat, driving, stroop and flanker
  - operator: continuous
  - stressors: []
  - sensors/eeg: balert
  - sensors/eda: none
  - sensors/pupil: none
  - sensors/eeg@devices.eyes: balert
  - sensors/eeg@devices.eegmat: eegmat_cap
  - sensors/eeg@devices.flanker: erp_cap
  - sensors/eeg@devices.drowsy: lab_cap
  - sensors/eda@devices.eda: shimmer
  - sensors/pupil@devices.pupil: tobii
  - task: null  # for a study of your own, the one that its people did
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

n_operators: 100
