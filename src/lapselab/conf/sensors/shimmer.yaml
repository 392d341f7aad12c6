# @package _global_
# A real Shimmer3 GSR+. Set sensors.eda.port.
defaults:
  - override /sensors/eeg: none
  - override /sensors/eda: serial_shimmer
  - override /sensors/pupil: none
