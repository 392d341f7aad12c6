noise:
  _target_: lapselab.operators.stressors.Noise
  level: 1.0
  schedule: []  # [[time_s, level], ...]
