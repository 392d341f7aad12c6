_target_: lapselab.estimators.hierarchical_bayes.HierarchicalBayes
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
bands_hz: [[1.0, 4.0], [4.0, 8.0], [8.0, 13.0], [13.0, 30.0], [30.0, 45.0]]
spectrum: log_power  # or magnitude
centred: true  # on the person's baseline
n_states: [1, 3]  # one is chosen inside the training data
n_components: [null, 12]  # one model for each, averaged; null keeps the features as they are
pooling: true
em: false  # true fits by expectation-maximisation, as the paper does; it needs pooling: false
