# @package _global_
# lapselab run: What does anxiety do to a person, and does help after each error make up for it?
defaults:
  - override /task: stroop
  - override /stressors: [anxiety]

physiology: true
curve: []

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      stressors.anxiety.level: 0, 0.5, 1
      policy: none, reactive
