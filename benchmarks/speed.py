"""Speed and memory as ratios within one run: the figures of docs/explanations/speed.md.

    python benchmarks/speed.py [loop] [commands] [updates] [growth] [study] [memory] [help]

Times are CPU seconds on one core, and rivals take turns, so that a busy machine slows all of them alike.
`study` and `help` are wall times, and need a quiet machine.
"""

import copy
import io
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
from neurodsp.sim import sim_combined
from scipy import signal
from threadpoolctl import threadpool_limits
from whole_command import command

import lapselab as ll

RATE_HZ, HOUR_S, ROUNDS, LARGE_STUDY = 256, 3600, 7, 200
ROOT, FIRST_RELEASE = Path(__file__).parents[1], "bf4068c"
CHANNELS = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "POz", "P4"]
ESTIMATORS = (
    *(ll.AlphaPower, ll.BandPower, ll.Lsce, ll.Pca, ll.NaiveBayes, ll.HierarchicalBayes, ll.NeuralNet),
    *(ll.SensitivityMatrix, ll.Riemann, ll.Behaviour, ll.Fusion, ll.Twin),
)


def floor():
    """White noise, a filter of four sections and a mixing matrix, for 9 channels in blocks of 1 s."""
    rng, sections = np.random.default_rng(0), signal.butter(4, (1, 40), "bandpass", fs=RATE_HZ, output="sos")
    state, mixing = np.zeros((4, 9, 2)), rng.standard_normal((9, 9))
    for _ in range(HOUR_S):
        filtered, state = signal.sosfilt(sections, rng.standard_normal((9, RATE_HZ)), zi=state)
        mixing @ filtered


def with_mne(piece_s):
    """Ten dipoles in a sphere model, and coloured sensor noise. The forward model is made beforehand."""
    info = mne.create_info(CHANNELS, RATE_HZ, "eeg").set_montage("colin27_1020")
    places = np.random.default_rng(0).uniform(-0.03, 0.03, (10, 3)) + np.array([0, 0, 0.04])
    sources = mne.setup_volume_source_space(pos={"rr": places, "nn": np.tile([0.0, 0, 1], (10, 1))})
    forward = mne.make_forward_solution(info, None, sources, mne.make_sphere_model())

    rng, noise = np.random.default_rng(0), mne.make_ad_hoc_cov(info)

    def simulate():
        for _ in range(HOUR_S // piece_s):
            activity = 1e-8 * rng.standard_normal((10, piece_s * RATE_HZ))
            course = mne.VolSourceEstimate(activity, [sources[0]["vertno"]], 0, 1 / RATE_HZ)
            raw = mne.simulation.simulate_raw(info, course, forward=forward)
            mne.simulation.add_noise(raw, noise, iir_filter=[0.2, -0.2, 0.04])

    return simulate


def with_neurodsp():
    """A power law and a bursting rhythm in each channel."""
    for _ in CHANNELS:
        sim_combined(
            HOUR_S, RATE_HZ, {"sim_powerlaw": {"exponent": -1.5}, "sim_bursty_oscillation": {"freq": 10}}
        )


def eeg_alone(scenario, device):
    sensor = device.open(scenario.operator.create(ll.Seeds(), scenario.stressors), ll.Seeds())
    for until_s in range(8, HOUR_S + 1, 8):
        sensor.read(until_s)


def in_turns(rivals, rounds=ROUNDS):
    """CPU seconds, shaped (rounds, rivals)."""
    times_s = np.empty((rounds, len(rivals)))
    for row in times_s:
        for column, work in enumerate(rivals.values()):
            began_s = time.process_time()
            work()
            row[column] = time.process_time() - began_s
    return times_s


def loop():
    own, nine = ll.load_scenario(), ll.load_scenario("sensors/eeg=balert")
    rivals = {
        "floor": floor,
        "closed loop, driving's 4 channels": lambda: ll.simulate(
            own, ll.Seeds(), ll.AlphaPower(), ll.Ocldm()
        ),
        "closed loop, 9 channels": lambda: ll.simulate(nine, ll.Seeds(), ll.AlphaPower(), ll.Ocldm()),
        "our EEG alone, through the amplifier": lambda: eeg_alone(nine, nine.devices[0]),
        "our EEG alone, at the scalp": lambda: eeg_alone(
            nine, ll.SyntheticDevice(kind="eeg", channels=CHANNELS, rate_hz=RATE_HZ)
        ),
        "MNE, in one piece": with_mne(HOUR_S),
        "MNE, in pieces of 5 min": with_mne(300),
        "neurodsp": with_neurodsp,
    }
    times_s = in_turns(rivals)
    for name, own_s in zip(rivals, times_s.T, strict=True):
        low, middle, high = np.percentile(own_s / times_s[:, 0], (25, 50, 75))
        print(
            f"{name}: {np.median(own_s):.2f} s an hour, {middle:.1f} times the floor ({low:.1f} to "
            f"{high:.1f})"
        )


def commands():
    """What a further simulated hour adds to a whole command, as another operator and as a longer session."""
    with tempfile.TemporaryDirectory() as folder:
        twin = ll.train(ll.Twin(), ll.Simulated(ll.load_scenario(), n_operators=12), seed=100)
        ll.save_model(twin, Path(folder, "twin"))
        command(folder, "run", "n_operators=1", "task.duration_s=120", "jobs=1")  # Makes the store.
        loops = {"closed loop": ["policy=ocldm"], "twin": ["model=twin", "policy=lookahead"]}
        sizes = [["n_operators=1"], ["n_operators=16"], ["n_operators=1", f"task.duration_s={16 * HOUR_S}"]]
        for name, settings in loops.items():
            ratios = []
            for _ in range(3):
                floors_s, costs_s = [], []
                for size in sizes:
                    costs_s.append(command(folder, "run", *settings, *size, "controls=[]", "jobs=1").cpu_s)
                    floors_s.append(in_turns({"floor": floor}, 3))
                ratios.append((np.array(costs_s[1:]) - costs_s[0]) / 15 / np.median(floors_s))
            for how, own in zip(("operators", "length"), np.transpose(ratios), strict=True):
                low, middle, high = sorted(own)
                print(f"{name}, by {how}: {middle:.1f} times the floor ({low:.1f} to {high:.1f})")


def update_ms(scenario, estimator, policy=None):
    """From the samples of one second to the policy's decision on them."""
    spent_s = []

    def timed(method, name):
        def call(self, item):
            began_s = time.thread_time()
            result = method(self, item)
            if name == "estimate":
                spent_s.append(0.0)
            if spent_s:
                spent_s[-1] += time.thread_time() - began_s
            return result

        return call

    def with_clock(part, *names):
        methods = {name: timed(getattr(type(part), name), name) for name in names}
        part.__class__ = type("Timed", (type(part),), methods)
        return part

    policy = policy and with_clock(policy, "react")
    ll.simulate(scenario, ll.Seeds(), with_clock(estimator, "observe", "estimate"), policy)
    return 1000 * np.percentile(spent_s[round(scenario.baseline_end_s) :], (50, 99))


def updates():
    sensors = ("sensors/eeg=balert", "sensors/eda=shimmer", "sensors/pupil=tobii")
    scenario = ll.load_scenario(*sensors, "task.duration_s=1800")
    for make in ESTIMATORS:
        if (estimator := make()).needs_training:
            estimator = ll.train(estimator, ll.Simulated(scenario, n_operators=4), seed=1, jobs=1)
        median_ms, p99_ms = update_ms(scenario, copy.deepcopy(estimator))
        print(f"{make.__name__}: {median_ms:.2f} ms, 99th percentile {p99_ms:.2f} ms")
    print(
        "Twin with Lookahead: {:.2f} ms, 99th percentile {:.2f} ms".format(
            *update_ms(scenario, estimator, ll.Lookahead())
        )
    )


def growth():
    scenario = ll.load_scenario()

    def drive(hours, n_operators):
        longer = replace(scenario, task=ll.Driving(duration_s=hours * HOUR_S))
        return lambda: [
            ll.simulate(longer, ll.Seeds(0, one), ll.AlphaPower(), ll.Ocldm()) for one in range(n_operators)
        ]

    drive(1, 1)()  # The first session pays for imports, which would flatter both ratios.
    one_s, longer_s, more_s = in_turns(
        {"one": drive(1, 1), "longer": drive(10, 1), "more": drive(1, 10)}, 3
    ).sum(axis=0)
    print(
        f"The loop alone: ten times the length {longer_s / one_s:.1f}, ten times the operators "
        f"{more_s / one_s:.1f}"
    )
    with tempfile.TemporaryDirectory() as folder:
        command(folder, "run", "n_operators=1", "task.duration_s=120", "jobs=1")  # Makes the store.
        for hours, n_operators in ((1, 2), (10, 2), (1, 20)):
            size = (f"task.duration_s={hours * HOUR_S}", f"n_operators={n_operators}")
            _, cpu_s, peak_mb = command(folder, "run", *size, "jobs=1")
            print(f"lapselab run, {n_operators} operators for {hours} h: {cpu_s:.1f} s, {peak_mb:.0f} MB")


def study():
    """Side by side with the first release, a core each, so that both meet the same changes of speed."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as threads:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "src"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")

        def run(source, n_operators=LARGE_STUDY):
            own = tempfile.mkdtemp(dir=folder)
            return command(own, "run", f"n_operators={n_operators}", "jobs=1", source=source)

        run(Path(folder, "src"), 1)  # Python compiles its source.
        old = threads.submit(run, Path(folder, "src"))
        new = run(None)
        while not old.done():  # Or the rest of its run would have the machine to itself.
            floor()
        print(f"{LARGE_STUDY} operators: {new.wall_s:.0f} s, against {old.result().wall_s:.0f} s")


def memory():
    with tempfile.TemporaryDirectory() as folder:
        cost = command(folder, "run", "n_operators=1000", "curve=[]", "jobs=2")
    print(f"1,000 operators: {cost.wall_s:.0f} s, {cost.peak_mb:.0f} MB")


def help_():
    print(f"lapselab --help: {np.median([command('.', '--help')[0] for _ in range(5)]):.2f} s")


if __name__ == "__main__":
    mne.set_log_level("ERROR")
    warnings.filterwarnings("ignore", "No average EEG reference")
    parts = {"loop": loop, "commands": commands, "updates": updates, "growth": growth}
    parts |= {"study": study, "memory": memory, "help": help_}
    with threadpool_limits(1):
        for part in sys.argv[1:] or parts:
            parts[part]()
