defaults:
  - output
  - hints@data
  - _self_
  - sensors/eeg: null  # a task names its devices, though a replay uses none
  - sensors/eda: null
  - sensors/pupil: null
  - estimator: alpha_power
  - policy: ocldm
  - task: null  # it says which actions are on offer; null takes the recorded one
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

data:
  path: null  # any recording that lapselab inspect reads
model: null  # a folder from lapselab train; it replaces the estimator
target: null  # if set, the model must have been trained for it
baseline_s: null  # null takes the recorded one, or 60 s
seed: null  # for a policy that draws by chance; null takes the recorded one
save_sessions: false  # true writes the replay, with its estimates, to out/sessions
