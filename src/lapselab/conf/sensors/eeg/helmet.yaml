# The nine-electrode helmet of Ohori et al. 2011. Gain and noise are assumed.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1, Fp2, F3, F4, P3, P4, O1, O2, Pz]
rate_hz: 100.0
gain_sd_db: 1.5
channel_sd_db: 0.5
highpass_hz: 0.5
lowpass_hz: 45.0
noise_rms: 2.0
step: 0.1
limit: 2000.0
