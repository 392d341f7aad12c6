# The 19-channel cap of eegmat (Zyma et al. 2019): filtered, and cleaned with ICA. Fitted to that set.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1, Fp2, F3, F4, F7, F8, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2, Fz, Cz, Pz]
rate_hz: 500.0
gain_db: -6.55
gain_sd_db: 0.5
channel_sd_db: 0.96
artifact_gain: 0.08
reference_gain: 0.1
channel_gains_db: {C3: 0.2, C4: 0.6, Cz: -0.1, F3: -0.4, F4: 0.4, F7: -1.2, F8: 0.0, Fp1: -1.1, Fp2: -0.1, Fz: 0.0, O1: 0.6, O2: 1.0, P3: -0.2, P4: 0.0, P7: -0.8, P8: 0.0, Pz: -0.5, T7: 0.5, T8: 0.9}
highpass_hz: 0.5
lowpass_hz: 40.85
lowpass_order: 6
notch_hz: 50.0
noise_rms: 1.28
step: 0.005
