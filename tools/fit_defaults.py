"""Fit the shipped parameters to the public recordings, with the search of `lapselab fit`.

    python tools/fit_defaults.py DIR stroop|driving|switching|flanker|pvt|pressure|eeg|potentials|skin

DIR is laid out as for `lapselab realism`. Each stage starts from the shipped values, and writes its own back:
into parameters.csv, a device's preset or a task's module. Run them in that order, since later ones build on
earlier ones. Only descriptive statistics are matched. No estimator's or policy's score takes part.
"""

import csv
import gc
import re
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import compare_skills
import numpy as np
import pandas as pd
from eeg_details import details
from scipy import stats

import lapselab as ll
from lapselab.experiments.fit import candidates
from lapselab.experiments.fit.search import Search, SearchOptions
from lapselab.experiments.named_values import PARAMETERS, SKILLS, changed_part
from lapselab.experiments.priors import Prior
from lapselab.experiments.realism import published
from lapselab.experiments.realism.datasets import EYES_CHANNELS, KINDS, Rig
from lapselab.operators.traits import default_parameters

PACKAGE = Path(ll.__file__).parent
PRESETS = {"eyes": "eeg/balert", "eegmat": "eeg/eegmat_cap", "flanker": "eeg/erp_cap"}
PRESETS |= {"eda": "eda/shimmer", "pupil": "pupil/tobii"}
FIXED = ("eyes.artifact_gain", "eyes.reference_gain", "eyes.lowpass_hz", "eegmat.highpass_hz")
"""Raw EEG has all of its artifacts and reference by definition, and those filters are known."""
FACTORS = {
    "flanker": ("rate_spread", "conflict_slowing", "haste_lowering"),
    "pvt": ("rate_spread", "drowsy_slowing"),
}
DETAIL = "detail, "
STEPS, SIGNAL_STEPS = 8, 4


def shipped_rig(model=ll.Continuous):
    devices = {}
    for name, preset in PRESETS.items():
        kind, file = preset.split("/")
        scenario = ll.load_scenario("task=rest", f"sensors/{kind}={file}")
        devices[name] = next(one for one in scenario.devices if one.kind == kind)
    return Rig(model(), devices)


def changed(rig, values):
    devices = {name: changed_part(one, f"{name}.", values) for name, one in rig.devices.items()}
    return Rig(changed_part(rig.operator, "operator.", values), devices)


def fitted_to(source, chosen=lambda one: True):
    table = default_parameters().values()
    return candidates.of_parameters(one for one in table if one.source == f"fitted: {source}" and chosen(one))


def described(kind, person):
    found = KINDS[kind].measure(*person)
    if isinstance(person[0], ll.Block):
        found |= {DETAIL + name: value for name, value in details(*person).items()}
    return {f"{kind}: {name}": value for name, value in found.items()}


def of_kinds(kinds, rig, values, seeds, session):
    if "eyes" in kinds and seeds.operator % 10 == 0:
        gc.collect()  # Finished simulations hold their signals until then.
    own = changed(rig, values)
    rows = [described(kind, KINDS[kind].make(own, seeds)) for kind in kinds]
    return {name: value for row in rows for name, value in row.items()}


def recorded(folder, *kinds, model=ll.Continuous):
    """The real statistics, and their simulator."""
    rows = [described(kind, person) for kind in kinds for person in KINDS[kind].read(folder / kind)]
    return pd.DataFrame(rows), partial(of_kinds, kinds, shipped_rig(model))


def of_task(name, values, seeds, session):
    task = compare_skills.TASKS[name]
    task = replace(task, demand=values["demand"]) if "demand" in values else task
    trials = compare_skills.simulated(task, changed_part(ll.Continuous(), "operator.", values), seeds)
    return compare_skills.measured(name, trials).iloc[0].to_dict()


def with_skill(folder, name, others):
    skill = compare_skills.TASKS[name].skill
    priors = [*candidates.of_skill(skill, name == "flanker"), *others]
    priors += [
        candidates.about(f"{SKILLS}{name}.{one}", getattr(skill, one), 2.0, "") for one in FACTORS[name]
    ]
    source = (PACKAGE / f"sim/tasks/{name}.py").read_text(encoding="utf-8")
    stated = [one for one in priors if SKILLS not in one.name or f" {one.name.split('.')[-1]}=" in source]
    real = compare_skills.measured(name, pd.read_csv(folder / name / "trials.csv"))
    return real, partial(of_task, name), stated


def of_figures(measure, rig, values, seeds, session):
    return measure(changed(rig, values), seeds)


def from_paper(measure, n_people, assumed_sds):
    """Normal quantiles stand in for a paper's people. `assumed_sds` has None where it gives an SD."""
    scores, columns = stats.zscore(stats.norm.ppf((np.arange(n_people) + 0.5) / n_people), ddof=1), {}
    for name, sd in assumed_sds.items():
        columns[name] = published.PUBLISHED[name].mean + (sd or published.PUBLISHED[name].sd) * scores
    return pd.DataFrame(columns), partial(of_figures, measure, shipped_rig())


def stage(name, folder):
    """The real statistics, their simulator, the priors, and the number of people for each step."""
    if name == "stroop":
        return *recorded(folder, "stroop"), fitted_to("stroop"), 600
    if name == "driving":
        return (
            *recorded(folder, "driving"),
            fitted_to("driving", lambda one: one.group != "Switching model"),
            300,
        )
    if name == "switching":
        priors = fitted_to("driving", lambda one: one.group == "Switching model")
        return *recorded(folder, "driving", model=ll.Switching), priors, 150
    if name == "flanker":
        return *with_skill(folder, name, fitted_to("flanker", lambda one: one.group == "Decisions")), 200
    if name == "pvt":
        return *with_skill(folder, name, [Prior("demand", ll.Pvt().demand, 0.2, 0.6, "logit")]), 300
    if name == "pressure":
        figures = {"RT, hurried over unhurried": None, "errors, hurried": 0.08}
        return (
            *from_paper(published.under_time_pressure, 17, figures),
            fitted_to("Wagenmakers et al. 2008"),
            200,
        )
    if name == "eeg":
        devices, priors = shipped_rig().devices, fitted_to("EEG")
        priors += candidates.of_device(devices["eyes"], EYES_CHANNELS, "eyes.")
        priors += candidates.of_device(devices["eegmat"], devices["eegmat"].channels, "eegmat.")
        return *recorded(folder, "eyes", "eegmat"), [one for one in priors if one.name not in FIXED], 250
    if name == "potentials":
        real, simulator = recorded(folder, "flanker")
        cap = shipped_rig().devices["flanker"]
        gain = Prior("flanker.gain_db", cap.gain_db, -6, 6, "linear")
        reference = candidates.about("flanker.reference_gain", cap.reference_gain, 8.0, "")
        priors = [gain, reference, *fitted_to("flanker", lambda one: one.group == "Evoked potentials")]
        return real.filter(like="µV"), simulator, priors, 120
    if name == "skin":
        figures = {"skin response, error − correct, SDs": None}
        return *from_paper(published.around_errors, 30, figures), fitted_to("Balzus et al."), 100
    sys.exit(__doc__)


def fit(name, folder):
    real, simulator, priors, n_people = stage(name, folder)
    real, priors = real.loc[:, (real.count() >= 6) & (real.std() > 0)], candidates.movable(priors)
    loose = [one for one in real if DETAIL in one]
    # Signals are fitted as closely as can be. Behaviour, on which every study rests, moves only if it must.
    options = SearchOptions(n_people, 0, None, sparse=name not in ("eeg", "potentials"), loose=loose)
    search = Search(name, real, priors, options)
    start = search.point(simulator, range(len(real)), np.zeros(len(priors)))
    scores, _ = search.run(simulator, range(len(real)), start, STEPS if options.sparse else SIGNAL_STEPS)
    people = {"before": start.people, "after": search.point(simulator, range(len(real)), scores).people}
    gaps = pd.DataFrame({when: (one.mean() - real.mean()) / real.std() for when, one in people.items()})
    print(gaps.drop(loose).round(2).to_string())
    return search.values(scores)


def write(values, stage_name):
    write_parameters(values)
    for name, value in values.items():
        owner, _, setting = name.partition(".")
        if owner in PRESETS:
            path, key = PACKAGE / f"conf/sensors/{PRESETS[owner]}.yaml", setting.split(".")[-1]
            replace_number(path, rf"\b{key}: ", f"{value:.2f}" if "_db" in setting else f"{value:.3g}")
        elif name.startswith(SKILLS) or name == "demand":
            key = "DEMAND = " if name == "demand" else f" {name.split('.')[-1]}="
            replace_number(PACKAGE / f"sim/tasks/{stage_name}.py", key, f"{value:.3g}")


def replace_number(path, after, number):
    text, count = re.subn(rf"({after})-?[\d.]+", rf"\g<1>{number}", path.read_text(encoding="utf-8"))
    if count != 1:
        raise ValueError(f"{path} states {after} {count} times.")
    path.write_text(text, encoding="utf-8")


def write_parameters(values):
    """A value's range moves with it."""
    path = PACKAGE / "operators/parameters.csv"
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        parameter = default_parameters()[row["name"]]
        if (value := values.get(PARAMETERS + parameter.name)) is not None:
            prior = Prior.of(parameter)
            row["value"] = f"{value:.3g}"
            for end in ("low", "high"):
                row[end] = f"{prior.at(prior.score_of(getattr(prior, end)) + prior.score_of(value)):.3g}"
        if (sd := values.get(f"{PARAMETERS}{parameter.name}_sd")) is not None:
            row["sd"] = f"{sd:.3g}"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    write(fit(sys.argv[2], Path(sys.argv[1])), sys.argv[2])
