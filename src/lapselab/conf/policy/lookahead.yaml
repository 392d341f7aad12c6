# @package _global_
defaults:
  - override /estimator: twin

policy:
  _target_: lapselab.interventions.lookahead.Lookahead
  actions: null  # to choose among, as in [tone,visual,break]; null takes the task's usual one
  prices: {}  # in errors, where not the task's, as in +policy.prices.tone=0.3
  price_scale: 1.0
  later_weight: null  # of errors on trials that have not begun; null takes the task's
  pause_s: 0.0  # after the end of an action
  budget_per_h: null
