# @package _global_
# Meyer et al. 2015: nine people, cleaned EEG, the SVD of the covariance, and questions stretched to one length.
defaults:
  - override /task: stroop
  - override /sensors/eeg: balert
  - override /sensors/eda: shimmer
  - override /sensors/pupil: tobii

n_operators: 9
sensors:
  eeg:
    artifact_gain: 0.08  # stands in for B-Alert's cleaning; the value is that of eegmat_cap
paper:
  _target_: lapselab.experiments.papers.stroop.Meyer2015
  order: 16  # of the LSCE model; this paper names none, so it is that of Hu et al.
  n_control_people: 40  # the paper's people and more, each run again at operator.signal_gain=0
