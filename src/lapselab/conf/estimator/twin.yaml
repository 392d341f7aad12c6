_target_: lapselab.estimators.twin.Twin
channels: null  # null takes all
window_s: 2.0
modalities: [eeg, eda, pupil, behaviour]  # of these, whichever are present
n_particles: 400
steering: false  # true rests the sensors while the twin is sure
sure_within: 0.68  # the width of the level's 90% interval below which it is sure
longest_rest_s: 30.0
