time_on_task:
  _target_: lapselab.operators.stressors.TimeOnTask
  level: 1.0
  schedule: []
  rise_s: 600.0
