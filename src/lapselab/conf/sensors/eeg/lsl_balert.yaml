# B-Alert X10 over LSL. It declares no units.
defaults:
  - /lsl_stream@_here_
  - _self_

kind: eeg
name: BAlert
type: EEG
channels: [F3, Fz, F4, C3, Cz, C4, P3, POz, P4]
unit: uV
counter: {Epoch: 256, Offset: 1}
