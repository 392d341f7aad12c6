# @package _global_
defaults:
  - override /estimator: band_power  # alpha_power reads drowsiness only

policy:
  _target_: lapselab.interventions.threshold.Threshold
  action: null  # null takes the task's usual one, here and below
  subtask: null
  duration_s: null
  pause_s: null  # after the end of an action
  budget_per_h: null
  threshold: null  # null takes the estimator's
  release_db: 3.0  # how far the odds must fall to end an alarm
  repeat_s: null  # within one alarm; null is 30 for a warning or a break, and 0 for help that lasts
