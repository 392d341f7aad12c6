# The same three-process model as sleep_loss, for a night shift. Use one or the other.
time_of_day:
  _target_: lapselab.operators.stressors.SleepLoss
  level: 1.0
  schedule: []  # [[time_s, level], ...]
  slept_h: 8.0
  awake_h: 14.0
  clock_h: 4.0
