_target_: lapselab.estimators.lsce.Lsce
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
order: 16
rate_hz: 128.0  # every window is resampled to this
