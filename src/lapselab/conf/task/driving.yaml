# @package _global_
defaults:
  - /stressors/time_on_task
  - override /sensors/eeg: dry_occipital

task:
  _target_: lapselab.sim.tasks.driving.Driving
  duration_s: 3600.0
  lapse_ratio: 3.0  # times the baseline's mean reaction time
  automation_reliability: 0.9
