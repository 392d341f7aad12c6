# The 19-channel cap of eegmat (Zyma et al. 2019): filtered, and cleaned with ICA. Fitted to that set.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1, Fp2, F3, F4, F7, F8, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2, Fz, Cz, Pz]
rate_hz: 500.0
gain_db: -6.48
gain_sd_db: 0.5
channel_sd_db: 1.06
artifact_gain: 0.08
reference_gain: 0.20
channel_gains_db: {}
highpass_hz: 0.5
lowpass_hz: 40.38
lowpass_order: 6
notch_hz: 50.0
noise_rms: 1.15
step: 0.005
