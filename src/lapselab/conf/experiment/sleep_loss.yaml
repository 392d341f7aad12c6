# @package _global_
# lapselab run: How do lapses and signals change with the hours awake?
defaults:
  - override /task: pvt
  - override /stressors: [sleep_loss]
  - override /policy: none

physiology: true

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      stressors.sleep_loss.awake_h: 3, 11, 19, 27
