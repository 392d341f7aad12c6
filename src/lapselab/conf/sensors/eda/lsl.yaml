# Any LSL stream of type GSR or EDA.
defaults:
  - /lsl_stream@_here_
  - _self_

kind: eda
