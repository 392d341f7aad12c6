defaults:
  - output
  - randomised
  - _self_
  - operator: continuous  # makes any synthetic signals
  - stressors: []
  - sensors/eeg: balert
  - sensors/eda: none
  - sensors/pupil: none
  - markers: none
  - estimator: alpha_power
  - policy: ocldm
  - task: monitor
  - sensors: synthetic  # last, because real sensors replace the task's synthetic ones
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

design: null  # a design file: the participant's whole visit, in an out that all of them share
participant: anonymous  # a code, not a name: it goes into files and MLflow
seed: 0  # with the code, it sets the stimuli
population: null  # a folder from lapselab fit: simulate those people, with their devices
baseline_s: null  # null takes the task's
proactive: null  # true makes an action wait for the end of an open trial; null takes the task's
target: null  # if set, the model must have been trained for it
model: null  # a folder from lapselab train, or its URI in MLflow; it replaces the estimator
autostart: null  # true starts without the experimenter's button; null does so for monitor
simulated_answers: false  # true rehearses with nobody at the keyboard
host: 127.0.0.1
port: 0  # 0 takes a free one
outlets: null  # send estimates, actions and events as LSL streams; null does so if LSL is in use
upload_signals: false  # true copies the recording into the MLflow store too
