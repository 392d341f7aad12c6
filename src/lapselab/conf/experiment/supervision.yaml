# @package _global_
# lapselab run: What is EEG worth when a driver seldom has to respond?
defaults:
  - override /task: supervision
  - override /policy: lookahead

controls: [none, timer, no_physiology, oracle]
curve: []
n_operators: 16
