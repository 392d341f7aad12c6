_target_: lapselab.estimators.behaviour.Behaviour
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
