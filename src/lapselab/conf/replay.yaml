defaults:
  - output
  - hints@data
  - trials@data
  - _self_
  - sensors/eeg: null  # a task names its devices, though a replay uses none
  - sensors/eda: null
  - sensors/pupil: null
  - estimator: alpha_power
  - policy: ocldm
  - task: null  # it says which actions are on offer; null takes the recorded one
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

data:
  path: null  # any recording that lapselab inspect reads, or a study table
  person: null  # whose session, in a study of several
  day: null
model: null  # a folder from lapselab train, or its URI in MLflow; it replaces the estimator
target: null  # if set, the model must have been trained for it; error scores the trials
baseline_s: null  # null takes the recorded one, or 60 s
seed: null  # for a policy that draws by chance; null takes the recorded one
save_sessions: false  # true writes the replay, with its estimates, to out/sessions
