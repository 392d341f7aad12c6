_target_: lapselab.estimators.neural_net.NeuralNet
channels: null  # null takes all
window_s: 4.0
locked_to: null  # or stimulus, response; null slides by one second
delay_s: 0.0  # after the response
bands_hz: [[1.0, 4.0], [4.0, 8.0], [8.0, 13.0], [13.0, 30.0], [30.0, 45.0]]
spectrum: log_power  # or magnitude
centred: true  # on the person's baseline
network: perceptron  # or convolutional
n_networks: 4  # averaged; 1 is the paper's
