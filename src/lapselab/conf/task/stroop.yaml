# @package _global_
defaults:
  - override /sensors/eeg: balert
  - override /sensors/eda: shimmer
  - override /sensors/pupil: tobii

task:
  _target_: lapselab.sim.tasks.stroop.Stroop
  duration_s: null  # null runs the whole protocol
  timers_s: [null, 3.0, 1.5]
  n_questions: 20  # of each congruency, for each timer
  rest_s: 120.0
  automation_reliability: 0.9
