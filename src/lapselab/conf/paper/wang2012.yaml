# @package _global_
defaults:
  - override /task: matb
  - override /sensors/eeg: lab_cap
  - override /estimator: hierarchical_bayes

n_operators: 8

task:
  n_rounds: 3  # the paper's trials of one day

estimator:  # its features serve all five classifiers
  window_s: 40.0
  bands_hz: [[2.0, 4.0], [5.0, 8.0], [9.0, 13.0], [14.0, 32.0], [33.0, 43.0], [33.0, 57.0], [63.0, 100.0]]
  spectrum: magnitude
  centred: false
  n_states: [1, 2, 4, 8, 12, 18, 27, 40]
  n_components: [null]
  pooling: false
  em: true

data:
  path: null  # a folder of eegmat adds the same contrast on real people; nothing is downloaded

paper:
  _target_: lapselab.experiments.papers.wang2012.Wang2012
  n_days: 4
  step_s: 5
  eegmat_window_s: 8.0  # stepped by 1 s, which gives the paper's overlap and its 53 windows in a task block
