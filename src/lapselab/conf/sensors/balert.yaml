# @package _global_
# B-Alert X10 over LSL, alone.
defaults:
  - override /sensors/eeg: lsl_balert
  - override /sensors/eda: none
  - override /sensors/pupil: none
