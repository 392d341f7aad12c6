"""The time and memory of `lapselab replay` on long EDF files: the figures of docs/explanations/speed.md.

    python benchmarks/replay.py

It needs 1.2 GB of scratch disk. Each figure is the whole command, from its start to its report.
"""

import tempfile
from pathlib import Path

import mne
import numpy as np
from whole_command import command

RATE_HZ = 500
CHANNELS = mne.channels.make_standard_montage("biosemi32").ch_names


def write_edf(path, seconds):
    """Noise with a burst of alpha in every minute, so that the policy has work to do."""
    count = len(CHANNELS)
    fields = [
        (0, 8),
        ("X", 80),
        ("X", 80),
        ("01.01.20", 8),
        ("00.00.00", 8),
        (256 * (1 + count), 8),
        ("", 44),
    ]
    fields += [(seconds, 8), (1, 8), (count, 4), *((name, 16) for name in CHANNELS)]
    for field in [
        ("", 80),
        ("uV", 8),
        (-3276, 8),
        (3276, 8),
        (-32760, 8),
        (32760, 8),
        ("", 80),
        (RATE_HZ, 8),
        ("", 32),
    ]:
        fields += [field] * count
    minute = np.random.default_rng(0).normal(0, 200, (60, count, RATE_HZ))
    minute[50:55] += 300 * np.sin(2 * np.pi * 10 * np.arange(RATE_HZ) / RATE_HZ)
    with path.open("wb") as file:
        file.write("".join(str(value).ljust(width) for value, width in fields).encode())
        for _ in range(seconds // 60):
            file.write(minute.astype("<i2").tobytes())


def replay(folder, seconds):
    """Seconds taken, and peak memory in MB."""
    write_edf(folder / "long.edf", seconds)
    cost = command(folder, "replay", "data.path=long.edf", "out=out", "overwrite=true")
    return cost.wall_s, cost.peak_mb


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(f"2 min, making the MLflow store: {replay(Path(scratch), 120)[0]:.1f} s")
        (one_s, one_mb), (ten_s, ten_mb) = (replay(Path(scratch), 3600 * hours) for hours in (1, 10))
    print(f"1 h: {one_s:.1f} s, {one_mb:.0f} MB")
    print(f"10 h: {ten_s:.1f} s ({ten_s / one_s:.1f} times), {ten_mb:.0f} MB ({ten_mb / one_mb:.2f} times)")
