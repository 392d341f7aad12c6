defaults:
  - common
  - randomised
  - tuning
  - _self_
  - operator: continuous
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

controls: [none, random]  # of none, random, timer, no_physiology, always, oracle, unsteered
curve: [0.5, 2.0]  # random and oracle are also run with these multiples of the policy's actions
curve_setting: null  # a setting of the policy, such as price_scale, to run at those multiples too
model: null  # a folder from lapselab train, or its URI in MLflow; it replaces the estimator
n_training_operators: 12  # other operators, for an estimator that needs training
n_population_draws: 0  # with a population, more runs under draws of its fit, which widen the intervals
physiology: false  # true also measures the signals and the hidden state, in physiology.csv
save_sessions: false
design: null  # a design file, whose experiment is rehearsed in place of a study
n_power_operators: 200  # with a design, the people simulated in all, for its power
