"""An estimator of your own: the engagement index, beta / (alpha + theta), for each channel.

lapselab evaluate -m --config-dir examples/plugins data=simulated estimator=band_power,engagement
"""

import numpy as np

import lapselab


class EngagementIndex(lapselab.WindowFeatures):
    """The base class keeps the window, refuses bad signal, and subtracts the person's baseline."""

    def measure(self, samples):
        power = (
            np.abs(
                np.fft.rfft((samples - samples.mean(axis=1, keepdims=True)) * np.hanning(samples.shape[1]))
            )
            ** 2
        )
        hz = np.fft.rfftfreq(samples.shape[1], 1 / self.window.stream.rate_hz)
        return np.log(
            power[:, (hz >= 13) & (hz < 22)].sum(axis=1) / power[:, (hz >= 4) & (hz < 13)].sum(axis=1)
        )


class Engagement(lapselab.Trained):
    """The base class trains a calibrated classifier on the features, and saves and loads it."""

    def features(self, streams):
        return EngagementIndex(self.window(streams))


if __name__ == "__main__":
    lapselab.check_estimator(Engagement())
    print("Engagement keeps every promise.")
