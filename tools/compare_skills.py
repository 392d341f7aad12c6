"""Sets real beside simulated people in the tasks pvt and flanker.

    python tools/compare_skills.py DIR pvt|flanker

DIR holds pvt/trials.csv (person, sleep, rt_ms) and flanker/trials.csv (person, condition, rt_ms, response).
"""

import sys
from pathlib import Path

import pandas as pd

import lapselab as ll

N_COMPARED = 200
REAL_PVT_S = 360.0
"""Most real sessions have 45 to 50 trials, which is five minutes. The baseline is added."""
TASKS = {"pvt": ll.Pvt(duration_s=REAL_PVT_S), "flanker": ll.Flanker()}


def pvt_measures(trials):
    rts_ms = trials.rt_ms[trials.rt_ms >= 100]
    return {
        "median RT, ms": rts_ms.median(),
        "10th percentile, ms": rts_ms.quantile(0.1),
        "mean speed, 1/s": (1000 / rts_ms).mean(),
        "over 500 ms, %": 100 * (rts_ms > 500).mean(),
        "over 1 s, %": 100 * (rts_ms > 1000).mean(),
    }


def flanker_measures(trials):
    right, wrong = trials.response == "correct", trials.response == "incorrect"
    congruent = trials.condition == "congruent"
    congruent_ms, incongruent_ms = trials.rt_ms[right & congruent], trials.rt_ms[right & ~congruent]
    after_right, after_wrong = (one.shift(1, fill_value=False) for one in (right, wrong))
    before_right, before_wrong = (one.shift(-1, fill_value=False) for one in (right, wrong))
    right_ms, third = trials.rt_ms.where(right), len(trials) // 3
    return {
        "congruent RT, ms": congruent_ms.mean(),
        "incongruent less congruent, ms": incongruent_ms.mean() - congruent_ms.mean(),
        "SD of congruent RT, ms": congruent_ms.std(),
        "SD of incongruent RT, ms": incongruent_ms.std(),
        "congruent errors, %": 100 * (~right[congruent]).mean(),
        "incongruent errors, %": 100 * (~right[~congruent]).mean(),
        "time-outs, %": 100 * (~right & ~wrong).mean(),
        "wrong less correct RT, ms": trials.rt_ms[wrong].mean() - right_ms.mean(),
        "last less first third, ms": right_ms.iloc[-third:].median() - right_ms.iloc[:third].median(),
        "change before an error, ms": right_ms[before_wrong].mean() - right_ms[before_right].mean(),
        "change after an error, ms": right_ms[after_wrong].mean() - right_ms[after_right].mean(),
    }


def measured(name, trials):
    """One row for each person, and one column for each measure."""
    if name == "flanker":
        return pd.DataFrame([flanker_measures(own) for _, own in trials.groupby("person")])
    tables = [
        pd.DataFrame([pvt_measures(own) for _, own in part.groupby("person")]).add_prefix(f"{sleep}: ")
        for sleep, part in trials.groupby("sleep")
    ]
    return pd.concat(tables, axis=1)


def simulated(task, operator, seeds):
    """One person's trials in the real table's form, under the preset's stressors."""
    nights = {"normal": []} | ({"deprived": [ll.SleepLoss()]} if isinstance(task, ll.Pvt) else {})
    rows = []
    for sleep, stressors in nights.items():
        scenario = ll.Scenario(task, operator, stressors=[ll.TimeOnTask(), *stressors])
        for one in ll.simulate(scenario, seeds).trials:
            response = {"wrong": "incorrect", "timeout": "miss"}.get(one.outcome, "correct")
            # A vigilance trial that nobody answers is a long lapse, not a missing value.
            unanswered = isinstance(task, ll.Pvt) and one.outcome == "timeout"
            rt_s = one.stimulus.deadline_s if unanswered else one.rt_s
            rows.append((seeds.operator, sleep, one.stimulus.condition, 1000 * rt_s, response))
    return pd.DataFrame(rows, columns=["person", "sleep", "condition", "rt_ms", "response"])


def compared(name, folder, n_people, seed):
    real = measured(name, pd.read_csv(Path(folder, name, "trials.csv")))
    people = [ll.Seeds(seed, person, cohort="skills") for person in range(n_people)]
    made = measured(
        name, pd.concat([simulated(TASKS[name], ll.Continuous(), one) for one in people], ignore_index=True)
    )
    table = pd.DataFrame(
        {"real": real.mean(), "real_sd": real.std(), "made": made.mean(), "made_sd": made.std()}
    )
    return table.assign(gap_sds=(table.made - table.real) / table.real_sd)


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[2] not in TASKS:
        sys.exit(__doc__)
    print(compared(sys.argv[2], sys.argv[1], N_COMPARED, 1).round(2).to_string())
