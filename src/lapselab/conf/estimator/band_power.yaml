_target_: lapselab.estimators.band_power.BandPower
channels: null  # null takes all
window_s: 4.0
bands_hz: [[1.0, 4.0], [4.0, 8.0], [8.0, 13.0], [13.0, 30.0], [30.0, 45.0]]
