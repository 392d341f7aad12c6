# Any LSL stream of type Pupil or Gaze that has pupil diameters.
defaults:
  - /lsl_stream@_here_
  - _self_

kind: pupil
least_confidence: 0.6  # if it has a channel called confidence
