# A 19-channel laboratory cap, uncleaned (Wang et al. 2012). Gain and noise are assumed.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1, Fp2, F3, F4, F7, F8, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2, Fz, Cz, Pz]
rate_hz: 256.0
gain_sd_db: 1.5
channel_sd_db: 0.5
highpass_hz: 0.05
lowpass_hz: 100.0
noise_rms: 1.5
step: 0.03
limit: 2000.0
