_target_: lapselab.operators.models.Switching
signal_gain: 1.0  # how much of the state and of errors shows in the signals; at 0 none does
parameters: {}  # other numbers for the parameter table, as in +operator.parameters.alpha_hz=9
