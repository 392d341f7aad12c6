defaults:
  - common
  - _self_
  - operator: continuous  # for the curve; the worlds have both models
  - stressors: []
  - sensors/eeg: balert
  - sensors/eda: none
  - sensors/pupil: none
  - estimator: alpha_power
  - policy: ocldm
  - task: driving  # after the devices, because it chooses them
  - sensors: synthetic
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

controls: [none, random]  # of none, random, timer, no_physiology, always
curve: []  # a study's own curve is not run here
model: null  # a folder from lapselab train, or its URI in MLflow; it is used as it is in every world
n_training_operators: 12
n_worlds: 48
n_operators: 12  # in each world
aucs: [0.55, 0.65, 0.75, 0.85, 0.95, 1.0]  # the true state is blurred to these; [] leaves that out
marked: [band_power, fusion, behaviour]  # estimators to mark on that curve, besides the study's
n_curve_operators: 40
noise_s: 10.0  # the time constant of the blur
