# B-Alert X10 (Hu et al. 2015), uncleaned. Its amplitudes are fitted to raw EEG from another amplifier.
defaults:
  - /device@_here_
  - _self_

kind: eeg
channels: [F3, Fz, F4, C3, Cz, C4, P3, POz, P4]
rate_hz: 256.0
gain_db: -2.1
gain_sd_db: 2.5
channel_sd_db: 0.73
channel_gains_db: {C3: 0.2, C4: 0.0, Cz: 0.3, F3: 0.3, F4: -0.1, Fp1: 1.2, Fz: 0.0, O1: 0.1, O2: -0.2, Oz: -0.7, P3: 0.1, P4: -0.7, POz: -0.4}
highpass_hz: 0.3
lowpass_hz: 100.0
noise_rms: 4.73
step: 0.03
limit: 1000.0
