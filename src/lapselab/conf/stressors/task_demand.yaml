task_demand:
  _target_: lapselab.operators.stressors.TaskDemand
  level: 1.0
  schedule: []  # [[time_s, level], ...]
