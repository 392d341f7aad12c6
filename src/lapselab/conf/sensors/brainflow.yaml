# @package _global_
# One BrainFlow board, set under sensors.eeg: its EEG, and its EDA if it has any.
defaults:
  - override /sensors/eeg: brainflow
  - override /sensors/eda: brainflow_shared
  - override /sensors/pupil: none
