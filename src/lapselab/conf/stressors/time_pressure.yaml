time_pressure:
  _target_: lapselab.operators.stressors.TimePressure
  level: 1.0
  schedule: []  # [[time_s, level], ...]
