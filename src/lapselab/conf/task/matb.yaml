# @package _global_
defaults:
  - /stressors/time_on_task
  - override /sensors/eeg: lab_cap

task:
  _target_: lapselab.sim.tasks.matb.Matb
  duration_s: null  # null runs the whole protocol
  n_rounds: 1
  block_s: 300.0
  automated: []  # of monitoring, tracking, communications, resources
  automation_reliability: 0.9
