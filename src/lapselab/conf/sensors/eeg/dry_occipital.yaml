# Four dry electrodes over the lateral occipital area (Wang et al. 2014). Sites and noise are assumed.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [PO7, O1, O2, PO8]
rate_hz: 256.0
gain_sd_db: 2.5
channel_sd_db: 1.0
highpass_hz: 0.5
noise_rms: 5.0
step: 0.02
limit: 2000.0
