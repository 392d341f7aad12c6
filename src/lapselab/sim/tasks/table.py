"""A user's task, from a table of trials."""

import functools
import itertools
import math
from pathlib import Path
from typing import Annotated, ClassVar, TypeVar

from pydantic import Field, ValidationError
from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.digest import digest, sha256_of
from lapselab.core.errors import LapselabError
from lapselab.core.flow import NO_KEY, Action, HiddenState, Skill, Stimulus, Target
from lapselab.core.settings import Count, NonNegative, Positive, Share, settings
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.presentation import STILL, Feedback, Presentation
from lapselab.sim.tasks.task import TONE, VISUAL, TrialTask
from lapselab.sim.tasks.trial_table import Row, read_trials

T = TypeVar("T")
CHOICE = Skill("choice", motor_s=0.425, decision_s=0.265)
"""The values that were fitted to naming a colour with one of three keys."""


def _refusing_plainly(cls: type[T]) -> type[T]:
    """Pydantic would bury a table's fault in an error of its own."""
    construct = cls.__init__

    @functools.wraps(construct)
    def __init__(self: T, *arguments: object, **named: object) -> None:
        try:
            construct(self, *arguments, **named)
        except ValidationError as error:
            cause = error.errors()[0].get("ctx", {}).get("error")
            raise cause if isinstance(cause, LapselabError) else error from None

    cls.__init__ = __init__  # type: ignore[assignment]
    return cls


@_refusing_plainly
@settings
class TableTask(TrialTask):
    """A task from a table with one row for each trial: what is shown, the right key, and optionally more.

    A resting baseline is followed by the table's blocks, with rests between.
    The table and its pictures are read and checked at once, and a fault is refused with its line.

    Parameters
    ----------
    duration_s : float or None
        The length of the whole session in seconds, baseline included. With None, the protocol runs to its
        end.
    automation_reliability : float
        The probability that automation deals with a trial, once it has taken over the subtask `answering`.
    path : Path
        The table, as CSV or .xlsx.
    instructions : str
        What the participant reads before the start.
    shuffle : bool
        Whether each session has its own random order within each block.
    n_repeats : int
        How often each row comes in its block.
    gap_s : tuple of two floats
        The range of the random wait before a trial, in seconds, where the table gives none.
    deadline_s : float or None
        The time limit in seconds, where the table gives none.
    lapse_s : float or None
        A response that is slower than this many seconds is a lapse.
    rest_s : float
        The rest between two blocks, in seconds.
    feedback : {"none", "outcome", "time"}
        What the participant sees after a response.
    skill : Skill
        How quickly and accurately simulated people respond. They do not see what is shown.
    demand, monotony : float
        How hard and how dull the work is for them, from 0 to 1.

    Notes
    -----
    The table needs the column `key` and one for what is shown. The case and order of the names do not matter,
    and a time may be in milliseconds, as in `deadline_ms`. A name that looks misspelt is refused, and other
    columns are left unread, with a warning.

    - `key`: the right key, which is a character, `left`, `right`, `up`, `down`, `space` or `enter`. With
      `none` it is right not to press before the deadline. In a block with only one key, others are ignored.
    - `stimulus`: text, or a picture if it ends like one. `text` is always text.
    - `picture`: a PNG, JPEG, GIF or WebP file of up to 20 MB, in the table's folder or below it.
    - `shape`, `colour`: as in `Shape`. The colour is the text's too, and is white if empty.
    - `block`: neighbouring rows with one name form a block.
    - `instruction`: shown in the rest before its block. The first block's joins `instructions`.
    - `condition`: a label in trials.csv.
    - `conflict`: how strongly the stimulus favours a wrong key in simulation, from 0, if empty, to 1.
    - `deadline_s`, `gap_s`: the time limit, and the wait before the stimulus.
    - `shown_s`: when the stimulus disappears, if before the response.
    """

    path: Path
    instructions: str = "Answer each stimulus with its key, as quickly and accurately as you can."
    shuffle: bool = True
    n_repeats: Count = 1
    gap_s: tuple[NonNegative, NonNegative] = (0.8, 1.2)
    deadline_s: Positive | None = None
    lapse_s: Positive | None = None
    rest_s: NonNegative = 20.0
    feedback: Feedback = "none"
    skill: Skill = CHOICE
    demand: Annotated[float, Field(gt=0, le=1)] = 0.45
    monotony: Share = 0.3
    target: ClassVar[Target] = "error"
    state: ClassVar[HiddenState] = "distracted"
    brief: ClassVar[Brief] = Brief(
        (
            TONE,
            VISUAL,
            Action(0.0, "more_time", duration_s=10.0),
            Action(0.0, "confirm", duration_s=10.0),
            Action(0.0, "break", duration_s=20.0),
            Action(0.0, "automate", "answering", 10.0),
        ),
        subtasks=("answering",),
    )
    automated_trial_s: ClassVar[float] = 0.7

    def __post_init__(self) -> None:
        if self.gap_s[0] > self.gap_s[1]:
            raise LapselabError("gap_s must give the shortest wait first.")
        rows, self._pictures = read_trials(self.path.expanduser(), self.deadline_s is not None)
        self._digest = digest(repr(rows), [sha256_of(path) for path in self._pictures.values()])
        self._blocks = [list(own) for _, own in itertools.groupby(rows, lambda row: row.block)]
        self._keys = sorted({row.key for row in rows} - {NO_KEY})

    @property
    def usual_baseline_s(self) -> float:
        return min(60.0, (self.duration_s or math.inf) / 2)

    @property
    def source_digest(self) -> str:
        return self._digest

    @property
    def presentation(self) -> Presentation:
        first, *later = (
            " ".join(dict.fromkeys(row.instruction for row in rows if row.instruction))
            for rows in self._blocks
        )
        rests = {f"rest_{number}": text or "Rest." for number, text in enumerate(later, 1)}
        return Presentation(
            "Instructions",
            [text for text in (self.instructions, first) if text],
            {key: key for key in self._keys},
            captions={"baseline": STILL, **rests},
            rests_s=dict.fromkeys(rests, self.rest_s),
            n_trials=self.n_repeats * sum(map(len, self._blocks)),
            feedback=self.feedback,
            pictures=self._pictures,
        )

    def script(self, stage: Stage) -> ProcessGenerator:
        indices = itertools.count()
        for number, rows in enumerate(self._blocks):
            stage.begin(f"rest_{number}" if number else "baseline", level=0)
            yield from stage.wait(self.rest_s if number else stage.baseline_s)
            stage.begin(rows[0].block, self.demand, self.monotony, level=1)
            rng, trials = stage.seeds.stream("block", number), rows * self.n_repeats
            keys = sorted({row.key for row in rows} - {NO_KEY}) or self._keys
            for place in rng.permutation(len(trials)).tolist() if self.shuffle else range(len(trials)):
                row = trials[place]
                yield from stage.wait(_or(row.gap_s, rng.uniform(*self.gap_s)))
                yield from stage.trial(self._stimulus(next(indices), row, keys), self.lapse_s or math.inf)

    def _stimulus(self, index: int, row: Row, keys: list[str]) -> Stimulus:
        return Stimulus(
            index,
            self.skill,
            row.key,
            tuple(key for key in keys if key != row.key),
            row.condition,
            row.conflict,
            deadline_s=_or(row.deadline_s, self.deadline_s or math.inf),
            subtask="answering",
            shown=row.shown,
            shown_s=_or(row.shown_s, math.inf),
        )


def _or(time_s: float, usual_s: float) -> float:
    return usual_s if math.isnan(time_s) else time_s
