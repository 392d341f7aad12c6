# @package _global_
defaults:
  - /estimator@paper.windows.distraction: distraction_matrix
  - /estimator@paper.windows.recognition: recognition_matrix
  - /estimator@paper.windows.before: sensitivity_matrix
  - override /task: typing
  - _self_

n_operators: 9

paper:
  _target_: lapselab.experiments.papers.ohori2011.Ohori2011
  n_fitted_slips: 152  # the paper's count, which sets how far the regression overfits; all if there are fewer
  n_draws: 10  # of the fitted keys; scores are means over them
  windows:  # their penalties are those of the ridge
    distraction:
      centred: false
    recognition:
      centred: false
    before:  # ends as the key falls due, which is when the one before it is pressed
      centred: false
      window_s: 2.0
      locked_to: stimulus
      span_s: 1.0
