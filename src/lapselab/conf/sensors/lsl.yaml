# @package _global_
# EEG over LSL, with skin conductance and pupil size if they are there.
defaults:
  - override /sensors/eeg: lsl
  - override /sensors/eda: lsl_if_there
  - override /sensors/pupil: lsl_if_there
