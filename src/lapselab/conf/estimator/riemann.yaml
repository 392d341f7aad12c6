_target_: lapselab.estimators.riemann.Riemann
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
bands_hz: [[1.0, 4.0], [4.0, 8.0], [8.0, 13.0], [13.0, 30.0], [30.0, 45.0]]
shrinkage: 0.01
