# @package _global_
defaults:
  - override /estimator: band_power  # alpha_power reads drowsiness only

policy:
  _target_: lapselab.interventions.adaptive_automation.AdaptiveAutomation
  subtask: null  # null takes the task's usual one
  threshold: null  # null takes the estimator's
  release_db: 3.0  # how far the odds must fall to end an alarm
  shortest_s: null  # of a spell with automation or without; null takes the task's
  longest_s: null  # null is four spells
