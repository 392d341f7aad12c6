# In place of every combination of the swept values, Optuna tries some. Its winner is scored on fresh people.
tuning:
  n_trials: null  # how many it tries; null does not tune
  metric: null  # null takes error_rate, or in an evaluation balanced_accuracy
  direction: null  # minimize or maximize; null knows it for the usual metrics
