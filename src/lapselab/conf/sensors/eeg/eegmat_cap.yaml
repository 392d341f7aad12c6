# The 19-channel cap of eegmat (Zyma et al. 2019): filtered, and cleaned with ICA. Fitted to that set.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1, Fp2, F3, F4, F7, F8, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2, Fz, Cz, Pz]
rate_hz: 500.0
gain_db: -7.49
gain_sd_db: 0.44
channel_sd_db: 0.26
artifact_gain: 0.0357
reference_gain: 0.295
channel_gains_db: {C3: -0.19, C4: 0.17, Cz: -0.30, F3: -0.31, F4: 0.34, F7: -0.79, F8: 0.64, Fp1: -0.51, Fp2: 0.11, Fz: 0.05, O1: 1.23, O2: 1.43, P3: 0.15, P4: 0.59, P7: -0.44, P8: 0.14, Pz: -0.02, T7: 0.60, T8: 1.16}
highpass_hz: 0.5
lowpass_hz: 40.1
lowpass_order: 6
notch_hz: 50.0
noise_rms: 1.73
step: 0.005
