# NeuroSky MindWave: one dry electrode, 12 bits of 0.2197 µV. Filters and noise are assumed.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1]
rate_hz: 512.0
gain_sd_db: 2.5
highpass_hz: 3.0
lowpass_hz: 100.0
noise_rms: 8.0
step: 0.2197
limit: 450.0
