# Any LSL stream of type EEG.
defaults:
  - /lsl_stream@_here_
  - _self_

kind: eeg
counter: {}  # channels, with weights, that add up to a sample number
