# The distraction matrix of Ohori et al. 2011: from 1 s before a key to 0.2 s after it.
defaults:
  - sensitivity_matrix
  - _self_

window_s: 2.0
locked_to: response
delay_s: 0.2
span_s: 1.2
