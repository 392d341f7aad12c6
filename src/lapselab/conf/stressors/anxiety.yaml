anxiety:
  _target_: lapselab.operators.stressors.Anxiety
  level: 1.0
  schedule: []  # [[time_s, level], ...]
