# @package _global_
task:
  _target_: lapselab.sim.tasks.monitor.Monitor
  duration_s: null  # null goes on until it is stopped
