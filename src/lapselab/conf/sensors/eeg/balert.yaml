# B-Alert X10 (Hu et al. 2015), uncleaned. Its amplitudes are fitted to raw EEG from another amplifier.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [F3, Fz, F4, C3, Cz, C4, P3, POz, P4]
rate_hz: 256.0
gain_db: -2.61
gain_sd_db: 3.01
channel_sd_db: 0.26
channel_gains_db: {C3: 0.02, C4: -0.36, Cz: 0.12, F3: 0.46, F4: -0.39, Fp1: 0.62, Fz: -0.04, O1: 0.35, O2: -0.16, Oz: -0.33, P3: 0.12, P4: -0.85, POz: 0.06}
highpass_hz: 0.446
lowpass_hz: 100.0
noise_rms: 4.82
step: 0.03
limit: 1000.0
