defaults:
  - override /estimator: twin

_target_: lapselab.interventions.lookahead.Lookahead
actions: null  # null takes the task's usual one, or both warnings
prices: {}  # in errors, where not the task's, as in +policy.prices.tone=0.3
price_scale: 1.0
pause_s: 0.0  # after the end of an action
budget_per_h: null  # null takes the task's
