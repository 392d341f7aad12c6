defaults:
  - common
  - tuning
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

model: null  # a folder from lapselab train, or its URI in MLflow; it is scored as it is
split: person  # or day, block
folds: null  # null: 5 for simulated people, one real person or one day at a time, 3 for blocks
subset: all  # or tuning, two thirds of the people; or fresh, the other third
gap_s: 10.0  # between a tested window and any trained one, with split=block
smoothing_s: 20.0  # for the smoothed score only
shuffle_labels: false  # true gives a control that should score at chance
