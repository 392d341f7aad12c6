_target_: lapselab.estimators.fusion.Fusion
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
modalities: [eeg, eda, pupil, behaviour]  # of these, whichever are present
