# Shimmer3 GSR+ on two fingers (Hu et al. 2015). Noise and step are assumed.
defaults:
  - /device@_here_
  - _self_

kind: eda
channels: [GSR]
rate_hz: 51.2
noise_rms: 0.002
step: 0.002
limit: 125.0
