_target_: lapselab.estimators.sensitivity_matrix.SensitivityMatrix
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
span_s: null  # the end of the window that is correlated; null takes all
penalties: [10.0, 1.0, 0.1]  # one is chosen inside the training data; [0] is plain least squares
centred: true  # on the person's baseline
