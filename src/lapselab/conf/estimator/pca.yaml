_target_: lapselab.estimators.pca.Pca
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
variant: meyer2015  # or hu2015
n_vectors: 3
rate_hz: 128.0  # every window is resampled to this
