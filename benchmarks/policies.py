"""The policies against each other and their controls: the tables of docs/validation.md.

    python benchmarks/policies.py OUT_FOLDER [PART ...]

Its parts are supervision, gaps, driving and other_tasks. Two more, training_seeds and twin, look into the
twin. All take about 80 minutes of one core. Finished cases in OUT_FOLDER are kept, so a run can resume.
"""

import copy
import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.metrics import roc_auc_score

import lapselab as ll

MODELS = ("continuous", "switching")
SEEDS = (300, 301, 302, 303)
"""No setting was chosen on these. A table with one cohort takes the first."""
PER_SEED, MANY, SOME, FEW, TRAINING = 30, 80, 50, 24, 12
CONTROLS = ["none", "timer", "no_physiology", "oracle"]
GAPS_S = (10, 25, 60, 120)
AHEAD_S = (1, 10, 30, 60)


class Stopwatch(ll.Policy):
    """No sensor and no model: one tone when a trial has gone unanswered for half of its time limit."""

    reads_estimates, reads_clock, due_s = False, True, np.inf

    def react(self, item):
        if item.name != "tick":
            self.due_s = item.time_s + item.details.get("limit_s", np.inf) / 2
        elif item.time_s >= self.due_s:
            self.due_s = np.inf
            return [ll.Action(item.time_s, "tone")]
        return []


@cache
def trained_twin(settings, seed):
    """The one that `lapselab run policy=lookahead` trains with these settings."""
    return ll.train(
        ll.Twin(), ll.Simulated(ll.load_scenario(*settings.split()), n_operators=TRAINING), seed=seed
    )


def twin_for(settings, seed=SEEDS[0]):
    return partial(trained_twin, settings, seed)


def study(settings, count, make_estimator, policy, controls=(), seed=SEEDS[0]):
    """A row per arm and operator. The estimator is made only now, since training takes time."""
    scenario = ll.load_scenario(*settings.split())
    people = ll.run_study(
        scenario, make_estimator(), policy, controls=controls, n_operators=count, seed=seed, curve=[]
    ).people
    return pd.DataFrame(
        {
            "arm": people.arm.where(people.arm.isin(controls), "policy"),
            "operator": people.operator,
            "errors": 100 * people.error_rate,
            "rescued": 100 * people.rescued_share,
            "per_h": people.actions_per_h,
            "on": 100 * people.sensor_on_share,
            "width": people.interval_width,
            "covered": 100 * people.coverage,
        }
    )


def forecasts_of(scenario, twin, seeds):
    """Every tenth second of a session with no actions: the forecast against what came."""
    outlooks, truth = {}, []

    def listen(item):
        if isinstance(item, ll.Estimate) and item.forecast and item.time_s % 10 == 0:
            outlooks[int(item.time_s)] = item.forecast.under(None)
        elif isinstance(item, ll.Block) and item.stream.kind == "truth":
            truth.append(item.samples[item.stream.channels.index("drowsiness"), -1])

    log = ll.simulate(scenario, seeds, twin, listeners=[listen], record=["truth"])
    errors_s = np.array([trial.onset_s for trial in log.trials if trial.error])
    rows = []
    for time_s, outlook in outlooks.items():
        if time_s + AHEAD_S[-1] <= len(truth):
            low, high = outlook.interval
            row = {f"{s} s": 100.0 * (low[s - 1] <= truth[time_s + s - 1] <= high[s - 1]) for s in AHEAD_S}
            came = ((errors_s > time_s) & (errors_s <= time_s + 30)).any()
            said = replace(outlook, pending=0.0).error_within(30).mean()
            rows.append({"arm": "policy", "operator": seeds.operator, "came": came, "said": said, **row})
    return pd.DataFrame(rows)


def forecasts(settings):
    work = joblib.delayed(partial(forecasts_of, ll.load_scenario(settings), twin_for(settings)()))
    return pd.concat(joblib.Parallel(-1)(work(ll.Seeds(SEEDS[0], operator)) for operator in range(FEW)))


def case(name, *arguments, work=study):
    path = FOLDER / f"{name}.csv"
    if not path.exists():
        work(*arguments).to_csv(path, index=False)
    return pd.read_csv(path).set_index(["arm", "operator"]).sort_index()


def fewer(control, policy):
    return ll.t_interval(control.errors - policy.errors).text(".1f")


def share(none, policy, best):
    gains = pd.DataFrame({"own": none.errors - policy.errors, "best": none.errors - best.errors}).dropna()
    return ll.share_interval(gains.own, gains.best).text(".0f", 100)


def show(*cells):
    print(*(f"{one:.1f}" if isinstance(one, float) else one for one in cells), sep=" | ", flush=True)


def arm_by_arm(table):
    own = table.loc["policy"]
    for name, arm in table.groupby("arm"):
        show(name, arm.errors.mean(), arm.per_h.mean(), fewer(arm.loc[name], own), arm.rescued.mean())


def pooled(name, settings, trained_on, controls):
    """Each seed has its own training people."""
    policy = ll.Lookahead()
    tables = {
        seed: case(f"{name}_{seed}", settings, PER_SEED, twin_for(trained_on, seed), policy, controls, seed)
        for seed in SEEDS
    }
    return pd.concat(tables, names=["seed"]).swaplevel(0, 1).sort_index()


def supervision():
    """Lapses, tones per hour, points fewer with lookahead, and points rescued."""
    for model, other in (MODELS, MODELS[::-1]):
        settings, others = (f"task=supervision operator={one}" for one in (model, other))
        table = pooled(f"supervision_{model}", settings, settings, CONTROLS)
        print(model)
        arm_by_arm(table)
        show("from timer to oracle", share(*(table.loc[arm] for arm in ("timer", "policy", "oracle"))))
        for seed, own in table.errors.groupby(["seed", "arm"]).mean().unstack().iterrows():
            way = 100 * (own.timer - own.policy) / (own.timer - own.oracle)
            show(
                seed,
                "fewer than timer, no_physiology; way",
                *(own[["timer", "no_physiology"]] - own.policy),
                way,
            )
        show("coverage", ll.t_interval(table.loc["policy"].covered).text(".0f"))
        print("trained on", other)
        arm_by_arm(pooled(f"crossed_{model}", settings, others, ["timer"]))
    print("signal_gain=0")
    settings = "task=supervision operator.signal_gain=0"
    arm_by_arm(case("no_signal", settings, MANY, twin_for(settings), ll.Lookahead(), ["no_physiology"]))


def gaps():
    """The mean gap; lapses under none, no_physiology and the twin; both rates of tones; what EEG adds."""
    added = []
    for gap_s in GAPS_S:
        settings = f"task=supervision task.shortest_gap_s={gap_s * 2 / 3} task.longest_gap_s={gap_s * 4 / 3}"
        # A price is in errors, so this keeps it the same in points of error rate.
        policy, controls = ll.Lookahead(price_scale=60 / gap_s), ["none", "no_physiology"]
        if gap_s == 60:  # The task as it comes.
            table = pooled("supervision_continuous", settings, settings, CONTROLS)
        else:
            table = case(f"gap_{gap_s}", settings, MANY, twin_for(settings), policy, controls)
        none, alone, own = (table.loc[arm] for arm in (*controls, "policy"))
        rates = [arm.errors.mean() for arm in (none, alone, own)] + [alone.per_h.mean(), own.per_h.mean()]
        show(gap_s, *rates, fewer(alone, own))
        added.append(ll.t_interval(alone.errors - own.errors))
    means, lows, highs = np.transpose(added)
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="black", linewidth=0.8)
    axes.errorbar(GAPS_S, means, [means - lows, highs - means], fmt="o-", color="#0072b2", capsize=4)
    axes.set(xscale="log", xlabel="Mean time between responses, s", ylabel="Lapses prevented by EEG, points")
    axes.set_xticks(GAPS_S, map(str, GAPS_S))
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(FOLDER / "physiology.png", dpi=130)


def on_driving(model="continuous"):
    settings = f"operator={model}"
    return case(
        f"driving_{model}", settings, SOME, twin_for(settings), ll.Lookahead(), ["none", "random", "oracle"]
    )


def training_seeds():
    """On the same drivers: lapses, tones per hour, the gain, its share of the median, coverage, width."""
    none, settings = on_driving().loc["none"], "operator=continuous"
    arms = [
        case(f"training_{seed}", settings, SOME, twin_for(settings, seed), ll.Lookahead())
        for seed in range(5)
    ]
    gains = [none.errors.mean() - arm.errors.mean() for arm in arms]
    for seed, (arm, gain) in enumerate(zip(arms, gains, strict=True)):
        kept, width = 100 * gain / np.median(gains), f"{arm.width.mean():.2f}"
        show(seed, arm.errors.mean(), arm.per_h.mean(), gain, kept, arm.covered.mean(), width)


def driving():
    """Lapses, tones per hour, points rescued, fewer than random, lookahead fewer than it, and its oracle."""
    for model in MODELS:
        settings, controls, main = f"operator={model}", ["random", "oracle"], on_driving(model)
        tables = {"lookahead": main} | {
            name: case(f"{name}_{model}", settings, SOME, ll.AlphaPower, policy, controls)
            for name, policy in (
                ("ocldm", ll.Ocldm()),
                ("reactive", ll.Reactive()),
                ("stopwatch", Stopwatch()),
            )
        }
        show(model, "none", main.loc["none"].errors.mean())
        for name, table in tables.items():
            arm = table.loc["policy"]
            differences = fewer(table.loc["random"], arm), fewer(arm, main.loc["policy"])
            show(
                name,
                *arm[["errors", "per_h", "rescued"]].mean(),
                *differences,
                table.loc["oracle"].errors.mean(),
            )


def twin():
    """On driving: lapses, actions per hour, the share of the gain that is kept, and the EEG's on-time."""

    def steering():
        model = copy.deepcopy(twin_for(settings)())
        model.steering = True
        return model

    settings, main, every = (
        "operator=continuous",
        on_driving(),
        [one.name for one in ll.Driving.brief.offered],
    )
    variants = {
        "as_it_comes": None,
        "every_action": (twin_for(settings), ll.Lookahead(actions=every)),
        "steering": (steering, ll.Lookahead()),
        "responses": (ll.Twin().without_physiology, ll.Lookahead()),
    }
    for name, loop in variants.items():
        arm = (case(name, settings, FEW, *loop) if loop else main).loc["policy"].iloc[:FEW]
        show(
            name,
            *arm[["errors", "per_h"]].mean(),
            share(main.loc["none"], arm, main.loc["policy"]),
            arm.on.mean(),
        )
    told = case("forecasts", settings, work=forecasts)
    by_person = told.groupby("operator").mean()
    show("forecast coverage", *(by_person[f"{s} s"].mean() for s in AHEAD_S))
    said, came, auc = 100 * told.said.mean(), 100 * told.came.mean(), roc_auc_score(told.came, told.said)
    show("lapse within 30 s: said, came, AUC", said, came, f"{auc:.2f}")


def other_tasks():
    """Errors, those under none, actions per hour, points fewer than random, and fewer than the oracle."""
    loops = {
        "reactive": (ll.AlphaPower, ll.Reactive()),
        "threshold": (ll.BandPower, ll.Threshold()),
        "adaptive_automation": (ll.BandPower, ll.AdaptiveAutomation()),
        "lookahead": (ll.Twin, ll.Lookahead()),
    }
    for task in ("matb", "stroop", "typing"):
        for policy, loop in loops.items():
            table = case(f"{task}_{policy}", f"task={task}", FEW, *loop, ["none", "random", "oracle"])
            arm, none = table.loc["policy"], table.loc["none"]
            differences = (fewer(table.loc[control], arm) for control in ("random", "oracle"))
            show(task, policy, arm.errors.mean(), none.errors.mean(), arm.per_h.mean(), *differences)


if __name__ == "__main__":
    parts = {one.__name__: one for one in (supervision, gaps, training_seeds, driving, twin, other_tasks)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    (FOLDER := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for part in (parts[name] for name in sys.argv[2:] or parts):
        print(f"\n{part.__name__}. {part.__doc__}")
        part()
