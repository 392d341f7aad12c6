# @package _global_
# Hu et al. 2015: five people, raw EEG, the SVD of the data, and questions at their own length.
defaults:
  - override /task: stroop
  - override /sensors/eeg: balert
  - override /sensors/eda: shimmer
  - override /sensors/pupil: tobii

n_operators: 5
paper:
  _target_: lapselab.experiments.papers.stroop.Hu2015
  order: 16  # of the LSCE model
  n_control_people: 40  # the paper's people and more, each run again at operator.signal_gain=0
