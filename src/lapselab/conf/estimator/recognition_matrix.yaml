# The recognition matrix of Ohori et al. 2011: from 0.2 to 0.4 s after a key.
defaults:
  - sensitivity_matrix
  - _self_

window_s: 2.0
locked_to: response
delay_s: 0.4
span_s: 0.2
