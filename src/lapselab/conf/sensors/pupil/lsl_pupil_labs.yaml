# Pupil Core over LSL. Its samples are irregular, and its eye 1 is the left one.
defaults:
  - /lsl_stream@_here_
  - _self_

kind: pupil
name: pupil_capture
type: Gaze
channels: [diameter1_3d, diameter0_3d]
unit: mm
rate_hz: 60.0
least_confidence: 0.6
