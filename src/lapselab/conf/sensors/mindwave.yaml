# @package _global_
# A real MindWave. Set sensors.eeg.port.
defaults:
  - override /sensors/eeg: serial_mindwave
  - override /sensors/eda: none
  - override /sensors/pupil: none
