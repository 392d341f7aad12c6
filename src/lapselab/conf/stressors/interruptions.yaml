interruptions:
  _target_: lapselab.operators.stressors.Interruptions
  level: 1.0
  schedule: []  # [[time_s, level], ...]
  per_min: 1.0
