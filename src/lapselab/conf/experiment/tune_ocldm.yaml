# @package _global_
# lapselab run: At which alpha power should a driver be warned, and how soon again?
defaults:
  - override /task: driving
  - override /policy: ocldm

controls: [timer]
curve: []
n_operators: 12

tuning:
  n_trials: 20
  metric: prevented_vs_timer  # Against as many tones at even times, since more tones alone lower the lapses.

hydra:
  sweeper:
    params:
      estimator.threshold_db: interval(1, 9)
      policy.repeat_s: tag(log, interval(2, 60))
