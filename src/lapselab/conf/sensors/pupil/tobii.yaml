# Tobii X60 (Hu et al. 2015). With blinks it loses about 12% of samples. Noise is assumed.
defaults:
  - /device@_here_
  - _self_

kind: pupil
channels: [left, right]
rate_hz: 60.0
noise_rms: 0.02
step: 0.001
dropout: 0.07
