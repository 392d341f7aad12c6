"""Helpers that several test modules share."""

import contextlib
import io
import ipaddress
import json
import os
import socket
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest

from lapselab.cli.main import main
from lapselab.cli.registry import find_model
from lapselab.cli.request import Request
from lapselab.core.flow import Block, Estimate, Stream
from lapselab.experiments.composition.composer import Composer
from lapselab.sim.session import replay

TINY_STUDY = ("n_operators=2", "task.duration_s=100", "jobs=1")
# The low threshold brings tones however the operators are calibrated.
SMALL_STUDY = ("n_operators=3", "task.duration_s=400", "estimator.threshold_db=1", "seed=7", "jobs=1")
QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def loopback_only(function, host_of):
    """Wrap a socket function. pytest.fail is no Exception, so retries and fallbacks cannot swallow it."""

    def guarded(*arguments, **options):
        host = host_of(*arguments, **options)
        if host and host != "localhost" and not _is_loopback(host):
            pytest.fail(f"Tests stay on loopback, and this one tried to reach {host}.")
        return function(*arguments, **options)

    return guarded


def _is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Outcome(NamedTuple):
    code: int
    stdout: str
    stderr: str


def attempt(*arguments):
    """Run the command in this process, and undo what it does to the process."""
    stdout, stderr, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.dict(os.environ),
        mock.patch.object(sys, "argv", ["lapselab"]),
        mock.patch.object(sys, "path", list(sys.path)),
        mock.patch("lapselab.cli.isolation.call", lambda work: work()),  # A sweep's jobs too.
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
    ):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    if isinstance(code, str):
        return Outcome(1, stdout.getvalue(), f"{stderr.getvalue()}{code}\n")
    return Outcome(code, stdout.getvalue(), stderr.getvalue())


def lapselab(*arguments):
    """What a command that must succeed prints."""
    outcome = attempt(*arguments)
    assert outcome.code == 0, outcome.stderr
    return outcome.stdout


def refusal(*arguments):
    """The message of a command that must fail in one or two plain lines."""
    outcome = attempt(*arguments)
    assert outcome.code != 0, outcome.stdout
    assert 1 <= len(outcome.stderr.splitlines()) <= 2, outcome.stderr
    return outcome.stderr


def compose_jobs(command, overrides, swept, config_dir):
    composer = Composer(command, config_dir and str(Path(config_dir).resolve()), find_model=find_model)
    return Request.of(composer, overrides, swept).jobs()


def in_new_process(folder, *arguments):
    """Run the command as a user would, with the store in `folder`."""
    environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    command = [sys.executable, "-m", "lapselab", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)
    return Outcome(done.returncode, done.stdout, done.stderr)


def results_in(out, name="results.json"):
    return json.loads(Path(out, name).read_text(encoding="utf-8"))


def summary_in(out):
    return results_in(out, "summary.json")


def tracked_runs(out=None, store=None):
    """The runs that wrote to `out` or below it, oldest first. `store` is a file; the default is shared."""
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{store.as_posix()}" if store else os.environ["MLFLOW_TRACKING_URI"])
    runs = client.search_runs([client.get_experiment_by_name("lapselab").experiment_id])
    return [run for run in reversed(runs) if not out or Path(run.data.params["out"]).is_relative_to(out)]


class Heard(list):
    """A listener that keeps everything."""

    def __call__(self, item):
        self.append(item)

    def of(self, cls):
        return [item for item in self if isinstance(item, cls)]

    def samples(self, kind):
        return np.hstack([block.samples for block in self.of(Block) if block.stream.kind == kind])


def estimates_of(estimator, blocks, baseline_s=20):
    heard = Heard()
    replay(blocks, estimator, baseline_s=baseline_s, listeners=[heard])
    return heard.of(Estimate)


def eeg(alpha_uv, channels=("O1", "O2"), rate_hz=128.0, seed=0):
    """Faint noise under a 10 Hz sine, whose amplitude is given for each second."""
    amplitude = np.repeat(np.asarray(alpha_uv, dtype=float), round(rate_hz))
    sine = amplitude * np.sin(2 * np.pi * 10 * np.arange(len(amplitude)) / rate_hz)
    noise = np.random.default_rng(seed).standard_normal((len(channels), len(sine)))
    return Block(Stream("eeg", tuple(channels), rate_hz), 0.0, sine + noise)


def write_edf(path, block, unit="uV", limit=500):
    """A plain EDF file with records of one second."""
    rows, rate = len(block.samples), round(block.stream.rate_hz)
    seconds = block.samples.shape[1] // rate
    fields = [(0, 8), ("X", 80), ("X", 80), ("01.01.20", 8), ("00.00.00", 8), (256 * (1 + rows), 8)]
    fields += [("", 44), (seconds, 8), (1, 8), (rows, 4), *((name, 16) for name in block.stream.channels)]
    ranges = [(-limit, 8), (limit, 8), (-32767, 8), (32767, 8)]
    for field in [("", 80), (unit, 8), *ranges, ("", 80), (rate, 8), ("", 32)]:
        fields += [field] * rows
    digital = np.rint(block.samples[:, : seconds * rate] * 32767 / limit).astype("<i2")
    header = "".join(str(value).ljust(width) for value, width in fields).encode()
    path.write_bytes(header + digital.reshape(rows, seconds, rate).swapaxes(0, 1).tobytes())
    return path


def write_eegmat(folder, people=3, channels=None):
    """Made-up people in eegmat's layout: 82 s of rest with strong alpha, and 22 s of task with weak."""
    from lapselab.recordings.datasets.eegmat import CHANNELS

    folder.mkdir(parents=True, exist_ok=True)
    labels = [f"EEG {name}" for name in channels or CHANNELS]
    for person in range(people):
        for part, alpha_uv in ((1, [10] * 82), (2, [3] * 22)):
            block = eeg(alpha_uv, labels, seed=2 * person + part)
            write_edf(folder / f"Subject{person:02d}_{part}.edf", block)
    return folder
