"""The data sets that come from files: a user's own study, and eegmat."""

from dataclasses import field, replace
from pathlib import Path
from typing import Annotated

from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Stream, Target
from lapselab.core.settings import settings
from lapselab.experiments.data.base import DataSet, OpenData, Request, Summary
from lapselab.experiments.data.sessions import RecordedSession, SavedSession
from lapselab.experiments.data.study_checks import check_trials, class_caveats, label_warnings, trial_caveats
from lapselab.experiments.parallel.pool import progress_bar
from lapselab.experiments.presets import task_named
from lapselab.recordings.contents import LONGEST_S, Hints, Names
from lapselab.recordings.datasets import eegmat
from lapselab.recordings.datasets.cohort import Cohort, gather
from lapselab.recordings.datasets.files import open_files
from lapselab.recordings.datasets.index import list_study
from lapselab.recordings.datasets.labels import MOST_CLASSES
from lapselab.recordings.datasets.runs import runs_of
from lapselab.recordings.datasets.session import SessionFiles
from lapselab.recordings.names import key_of
from lapselab.recordings.read import USUAL_BASELINE_S
from lapselab.recordings.trials.options import TrialOptions

EEGMAT_CAVEAT = (
    "Rest always comes first, in another file that was cleaned on its own, so part of any score "
    "may be order or cleaning, not workload. Data: Zyma et al. 2019, PhysioNet, ODC-By 1.0."
)


@settings
class Eegmat(DataSet):
    """The public EEG of people at rest (class 0) and during mental arithmetic (class 1).

    It has 19 channels at 500 Hz. Zyma et al. 2019, PhysioNet `eegmat` 1.0.0, under ODC-By 1.0.

    Parameters
    ----------
    path : str, Path or None
        A folder with files such as Subject00_1.edf. None downloads about 180 MB into the user's cache.
    url : str
        Where it is downloaded from.
    """

    path: str | Path | None = field(default=None, kw_only=False)
    url: Annotated[str, Field(pattern="^https?://")] = eegmat.URL

    def open(self, request: Request) -> OpenData:
        if request.target not in (None, "workload"):
            raise LapselabError(f"eegmat has labels for workload only, not for {request.target}.")
        people = None if self.path is None else eegmat.read_folder(Path(self.path).expanduser())
        baseline_s = request.baseline_s or USUAL_BASELINE_S
        return OpenData(
            Summary(
                "eegmat", "workload", baseline_s, caveat=EEGMAT_CAVEAT, level_names=("rest", "arithmetic")
            ),
            (Stream("eeg", eegmat.CHANNELS, eegmat.RATE_HZ),),
            lambda: [
                RecordedSession(files, baseline_s, "workload") for files in people or self._downloaded()
            ],
        )

    def _downloaded(self) -> list[SessionFiles]:
        with progress_bar("Downloading eegmat") as progress:
            return eegmat.read_folder(eegmat.download(progress, self.url))


@settings
class Recordings(DataSet, TrialOptions, Hints):
    """A data set of your own recordings and trial logs.

    Parameters
    ----------
    path : str or Path
        A study table, a trial log or a folder of them, a BIDS folder, or a folder of lapselab's own sessions.
    classes : sequence of str
        The labels, events or BIDS tasks that are the classes, from low to high.
    stops : sequence of str
        The events that end a class.
    columns, stimuli, correct, wrong, deadline_s, lapse_s, lapse_ratio, lapse_percentile, shortest_rt_s
        Where the trials are, and which of them are errors, as in `TrialOptions`.
    rate_hz, unit, labels, eeg, eda, pupil, streams, triggers, time_column, time_unit, decimal, encoding
        What the files cannot say themselves, as for `read_recording`.
    offset : float or None
        Likewise, for files with two clocks. Separate files are aligned by the study table's column `offset`.

    Notes
    -----
    **Sessions.** A person's files of one day are played in the table's order, 60 s apart. Letter case and
    leading zeros do not make a new person. To provide the baseline, the first file without a label, or else
    the first that opens with the lowest class, is moved to the front. A file that `classes` leaves out goes
    first only if it is called rest, baseline or the like. Channels that any file lacks or marks bad are used
    in none, with a warning.

    **Classes** are ordered by their numbers, or by words in them such as rest, low and high, with a warning
    where those do not tell. Where the table gives no label, `classes` names events or BIDS tasks. An event of
    50 ms or less lasts until the next class or one of the `stops`. Without `classes`, they are the events
    that last 5 s or more, or else the BIDS tasks. The estimator hears no event of the file but its trials.

    **lapselab's own sessions** each stand alone, with their baseline and their task's events. Unless they are
    given labels, they are labelled as `Simulated` is; a live one has only its blocks and errors. Of a
    simulated person's arms one is kept, `none` if it is there.

    **Runs.** A run has one file of each kind of signal, and any number of logs. Its clock is that of the EEG,
    or else of the skin conductance. Without the column `run`, files are paired by a label that both have, and
    then by the table's order. A log never goes with a rest, and a long file with a date goes with every run
    that it overlaps. A log of everyone may be listed once for each person. Labels on any of a run's files
    count, with `start` and `end` on that file's own clock.

    **Markers** align two files if they have the same names, or the same rhythm under any names. A straight
    line gives the offset and a drift of up to 1%. Four in five must pair up, and evenly spaced ones need
    dates or a complete set. A log's markers are its onsets. Without `stimuli`, events called response or
    feedback are passed over, and a fit is refused if it is looser than 40 ms, moves the onsets later by under
    3 s, or is to events that follow others at a fixed time. Markers that disagree with a given offset bring a
    warning, or a refusal if they are the `stimuli`.

    **Time zones.** Files that start about a whole number of half hours apart get a warning, or a refusal if
    they do not overlap. Both give the offset that would then be right. Streams of one file that lie over an
    hour apart are aligned as two files are.

    **Refused** are the same samples under two names, one file for two people or days, and two labels at one
    moment.

    **Workbooks.** The one visible sheet that holds a table is read, so of two, hide one. A cell gives its
    stored value, not what its format shows. One that is merged downwards holds for each of its rows, and
    hidden rows are read, with a warning. Formulas without saved values are refused, as are errors such as
    `#N/A`. Save `.xls`, `.xlsb`, `.ods` and encrypted workbooks as plain `.xlsx` or CSV.
    """

    path: str | Path | None = field(default=None, kw_only=False)
    classes: Names = ()
    stops: Names = ()

    def open(self, request: Request) -> OpenData:
        if not self.path:
            raise LapselabError(
                "Name a study table, a trial log, a BIDS folder or a folder of sessions with data.path."
            )
        if self.classes and not 2 <= len(set(map(key_of, self.classes))) == len(self.classes) <= MOST_CLASSES:
            raise LapselabError(f"data.classes needs 2 to {MOST_CLASSES} different names, from low to high.")
        self.check_trial_options()
        if request.described and not (self.lapse_s or self.lapse_ratio):
            # With a limit for lapses, a log of reaction times alone is read too.
            return replace(self, lapse_s=LONGEST_S).open(request)
        path = Path(self.path).expanduser()
        rows, warnings = list_study(path, self, self)
        files = open_files(rows, self, self, request.kinds, warnings)
        labelled = self.classes or any(row.label for row in rows)
        has_trials = self.has_codes or any(file.log for file in files)
        target = request.target or ("error" if has_trials and not labelled else None)
        runs = runs_of(files, self, target == "error", warnings)
        check_trials(runs, self, request.kinds, target == "error" and not request.described, warnings)
        classes = None if target == "error" else self.classes
        cohort = gather(runs, request.kinds, classes, self.stops, warnings, optional=request.described)
        target = target or _usual_target(cohort)
        baselines_s = [
            request.baseline_s or float(about.get("baseline_s", USUAL_BASELINE_S)) for about in cohort.abouts
        ]
        if max(baselines_s) > min(baselines_s):
            warnings.append(f"The sessions' own baselines differ, up to {max(baselines_s):g} s.")
        if not request.described:
            warnings += label_warnings(cohort, baselines_s, request.window_s)
        sessions = [
            SavedSession(files, baseline_s, None if cohort.classes else target, about)
            if about
            else RecordedSession(files, baseline_s, target)
            for files, about, baseline_s in zip(cohort.visits, cohort.abouts, baselines_s, strict=True)
        ]
        streams = sorted((one for own in sessions for one in own.streams), key=lambda one: -one.rate_hz)
        logs = [run.log for run in runs if run.log]
        summary = Summary(
            path.resolve().name,
            target,
            min(baselines_s),
            cohort.people,
            " ".join([*(trial_caveats(runs, self) if target == "error" else ()), *class_caveats(cohort)]),
            warnings,
            cohort.classes,
            [row for run in runs for row in run.alignment_rows()],
            all(log.has_onsets for log in logs),
            all(any(one.rt_s > 0 for one in log.trials) for log in logs),
        )
        return OpenData(
            summary,
            tuple({stream.kind: stream for stream in streams}.values()),  # The slowest of each kind.
            lambda: sessions,
            [path, *(row.path for row in rows)],
        )


def _usual_target(cohort: Cohort) -> Target:
    task = None if cohort.classes else task_named(cohort.abouts[0].get("task", ""))
    return task.target if task else "workload"
