# B-Alert X10 (Hu et al. 2015), uncleaned. Its amplitudes are fitted to raw EEG from another amplifier.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [F3, Fz, F4, C3, Cz, C4, P3, POz, P4]
rate_hz: 256.0
gain_db: -1.26
gain_sd_db: 2.33
channel_sd_db: 0.80
channel_gains_db: {}
highpass_hz: 0.3
lowpass_hz: 100.0
noise_rms: 4.52
step: 0.03
limit: 1000.0
