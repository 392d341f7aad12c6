# @package _global_
defaults:
  - /sensors/eeg/dry_occipital@paper.headset
  - /policy/ocldm@paper.online_policy
  - override /task: driving
  - override /sensors/eeg: lab_cap
  - override /estimator: alpha_power
  - override /policy: reactive
  - _self_

# Experiment 1: warnings after behavioural lapses.
n_operators: 11
task:
  duration_s: 5400.0  # the first 5 minutes are the baseline
policy:
  share: 0.5
sensors:
  eeg:
    channels: [PO7, O1, O2, PO8]  # in place of the occipital components of 32 channels
    rate_hz: 250.0

# Experiment 2: warnings at the estimator's alarms, in other people.
paper:
  _target_: lapselab.experiments.papers.wang2014.Wang2014
  n_online: 3
  n_online_added: 13  # further people, who count only in the analyses beyond the paper
  online_duration_s: 3660.0
  online_baseline_s: 60.0
  online_policy:
    share: 0.5
