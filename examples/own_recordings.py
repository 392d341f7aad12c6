"""List a folder's recordings in a study table, and score an estimator on them.

    python own_recordings.py FOLDER

The files are named as in PhysioNet's eegmat: Subject00_1.edf is a rest, and Subject00_2.edf the task.
"""

import sys
from pathlib import Path

import pandas as pd

import lapselab as ll

rows = []
for file in sorted(Path(sys.argv[1]).resolve().glob("*.edf")):
    person, part = file.stem.split("_")
    end_s = ll.read_recording(file).duration_s - 2  # These files end in 2 s of padding.
    rows.append({"file": file, "person": person, "label": {"1": "rest", "2": "task"}[part], "end": end_s})
pd.DataFrame(rows).to_csv("own_study.csv", index=False)

result = ll.evaluate(ll.BandPower(), ll.Recordings("own_study.csv", classes=["rest", "task"]))
print(result)
result.plot().savefig("own_recordings.png")
