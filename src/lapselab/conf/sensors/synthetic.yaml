# Simulated devices. Choose them with sensors/eeg, sensors/eda and sensors/pupil.
{}
