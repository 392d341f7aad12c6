"""The delay and memory of `lapselab live`, seen from outside: the figures of docs/explanations/speed.md.

    python benchmarks/live.py [SECONDS]

It sends EEG over LSL, which announces streams to the local network unless LSLAPICFG confines it.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pylsl

CHANNELS, RATE_HZ, BASELINE_S = ("F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "POz", "P4"), 256, 8
PLUGINS = Path(__file__).resolve().parent / "live_plugins"


def send():
    """Each sample goes out when it is due, stamped with that time."""
    info = pylsl.StreamInfo("benchmark", "EEG", len(CHANNELS), RATE_HZ, "float32", "benchmark")
    info.set_channel_labels(list(CHANNELS))
    info.set_channel_units("microvolts")
    outlet, rng, due_s = pylsl.StreamOutlet(info), np.random.default_rng(0), pylsl.local_clock()
    while True:
        due_s += 1 / RATE_HZ
        time.sleep(max(0.0, due_s - pylsl.local_clock()))
        outlet.push_sample(20 * rng.standard_normal(len(CHANNELS)), due_s)


@contextmanager
def trial(*settings):
    """With all that a trial has: the file, the outlets, the report and an open dashboard."""
    environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    words = [sys.executable, "-m", "lapselab", "live", "--config-dir", PLUGINS, "outlets=true", *settings]
    words += [f"baseline_s={BASELINE_S}", "estimator=timed"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(words, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process,
    ):
        url = next(line for line in process.stdout if line.startswith("Experimenter:")).split()[1]
        dashboard = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url + "events")
        threading.Thread(target=lambda: all(dashboard), daemon=True).start()
        yield process.stdout
        process.stdout.read()


def inlet(name):
    found = pylsl.StreamInlet(pylsl.resolve_byprop("name", f"lapselab-{name}", timeout=60)[0])
    found.open_stream()
    return found


def delay(seconds):
    sender = multiprocessing.get_context("spawn").Process(target=send, daemon=True)
    sender.start()
    sensor = "sensors/eeg=lsl", "sensors.eeg.name=benchmark", "sensors.eeg.wait_s=60"
    with trial(*sensor, "policy=every_second", f"task.duration_s={BASELINE_S + seconds + 2}"):
        actions, estimates = inlet("actions"), inlet("estimates")
        arrivals = [(actions.pull_sample(60)[1], pylsl.local_clock()) for _ in range(seconds)]
        rows, stamps_s = estimates.pull_chunk(1.0, 10 * (BASELINE_S + seconds))
    sender.kill()
    ages_s = {stamp_s: age_s for (_, age_s), stamp_s in zip(rows, stamps_s, strict=True)}
    nearest = [min(ages_s, key=lambda one: abs(one - stamp_s)) for stamp_s, _ in arrivals]
    delays_ms = [
        1000 * (came_s - stamp_s + ages_s[own])
        for (stamp_s, came_s), own in zip(arrivals, nearest, strict=True)
    ]
    median, p99, most = np.percentile(delays_ms, (50, 99, 100))
    print(f"Last sample to action, {seconds} actions: median {median:.1f} ms, 99% {p99:.1f}, most {most:.1f}")


def memory():
    """An hour of synthetic EEG."""
    with trial("policy=hurried", "task.duration_s=3601") as lines:
        print(*(line for line in lines if " min: peak " in line), sep="", end="")


if __name__ == "__main__":
    memory()
    delay(int(sys.argv[1]) if sys.argv[1:] else 300)
