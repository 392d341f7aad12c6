# A cap for event-related potentials, filtered and cleaned. Its gain is fitted to Balzus et al. 2022.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [Fp1, Fp2, F3, F4, F7, F8, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2, Fz, FCz, Cz, Pz]
rate_hz: 256.0
gain_db: -10.49
channel_sd_db: 0.3
artifact_gain: 0.08
reference_gain: 0.0884
highpass_hz: 0.1
noise_rms: 1.0
step: 0.03
