# @package _global_
defaults:
  - override /sensors/eeg: balert
  - override /sensors/eda: shimmer
  - override /sensors/pupil: tobii

task:
  _target_: lapselab.sim.tasks.resting.Rest
  duration_s: 120.0  # half with eyes open, half closed
