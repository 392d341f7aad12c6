# As lsl, but the trial goes on without it.
defaults:
  - lsl
  - _self_

optional: true
