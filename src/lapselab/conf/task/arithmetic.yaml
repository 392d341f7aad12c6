# @package _global_
defaults:
  - override /sensors/eeg: eegmat_cap

task:
  _target_: lapselab.sim.tasks.resting.Arithmetic
  duration_s: 240.0  # three quarters rest, one quarter subtraction
