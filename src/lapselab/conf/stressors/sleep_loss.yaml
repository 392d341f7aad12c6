sleep_loss:
  _target_: lapselab.operators.stressors.SleepLoss
  level: 1.0
  schedule: []  # [[time_s, level], ...]
  slept_h: 8.0  # length of the last sleep
  awake_h: 27.0  # since then; 27 is one night lost
  clock_h: 10.0
