# @package _global_
defaults:
  - /stressors/time_on_task
  - override /sensors/eeg: helmet

task:
  _target_: lapselab.sim.tasks.copy_typing.Typing
  duration_s: null  # null runs the whole protocol
  n_sentences: 5
  n_characters: 100
  break_s: 60.0
  automation_reliability: 0.9
