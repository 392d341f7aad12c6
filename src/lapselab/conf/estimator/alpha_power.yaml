_target_: lapselab.estimators.alpha_power.AlphaPower
channels: null  # null takes the occipital ones
band_hz: [8.0, 13.0]
window_s: 4.0
threshold_db: 3.0  # over the person's baseline
