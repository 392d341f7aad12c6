time_on_task:
  _target_: lapselab.operators.stressors.TimeOnTask
  level: 1.0
  schedule: []  # [[time_s, level], ...]
  rise_s: 400.0
