"""What a user says about their trials."""

from typing import Annotated

from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.settings import NonNegative, Positive, settings
from lapselab.recordings.contents import Name, Names


@settings
class TrialOptions:
    """Where the trials are, and which of them are errors. On the command line each is `data.NAME`.

    Parameters
    ----------
    columns : dict of str to str, or None
        A trial log's names for the known columns, as in {"person": "driver", "rt_ms": "Latency"}.
    stimuli, correct, wrong : tuple of str
        The events that are stimuli, right responses and wrong responses. Beside a trial log, `stimuli` alone
        names the events that its onsets are aligned to.
    deadline_s : float or None
        With events, how many seconds after a stimulus a response still belongs to it.
    lapse_s : float or None
        A response that takes longer than this many seconds is a lapse, and so an error.
    lapse_ratio : float or None
        The same limit, as a multiple of the `lapse_percentile` of each run's reaction times.
    lapse_percentile : float
        The percentile that stands for an alert reaction time.
    shortest_rt_s : float
        Trials with a quicker response are left out, as anticipations.

    Notes
    -----
    **Other names.** These columns are known without `columns`: `accuracy`, `acc` and `corr` for `correct`;
    `response_time` and `reaction_time`; `stimulus_onset` and `onset_time`; `participant` and `subject`;
    `session` for `day`; `trial_number`; and `trial_type` for `condition`. A column `outcome`, `result`,
    `response` or `trial_type` gives the outcome if it holds words such as `correct`, `wrong` and `miss`, or
    names that end in one. A column `time` is not taken for the onset, since it may be the response's.

    **Units.** A unit that the values contradict is refused. Without one, reaction times are in the unit that
    puts their median between 0.05 and 30 s. Onsets are in the one that leaves room for a response and at most
    1,000 s between two. If both units or neither would do, the log is refused.

    **Order.** Rows are sorted by their onsets, which may start again in each run or block. Trials that then
    overlap are from two clocks, and are refused. Without onsets, trials are played in their order, 6 s apart,
    so the baseline holds the first ten and there is no figure per hour. Such rows are refused if they were
    sorted by outcome or reaction time. Beside a recording with as many `stimuli`, they take those times. A
    miss becomes known when nine in ten responses would have come, or shortly before the next stimulus.

    **PsychoPy and E-Prime.** The responses are those of the scored object that has the most, and the onset is
    that object's. If the stimulus came before it, a prediction would see the stimulus: a warning lists what
    came earlier, and `columns` names the right one.

    **BIDS.** For the target `error`, each recording's `events.tsv` is its log. A row about a response adds to
    the stimulus before it. Such a row is told by its name, or by coming one reaction time after another.
    Where other rows may also follow their trial's stimulus, the log is refused until `stimuli` names the
    right ones.

    **Event codes.** The first response after a stimulus, and before the next, decides. A stimulus with none
    is missed, or right if only `wrong` and a deadline are given, as in a no-go task. A stimulus that is
    itself among the right or wrong events is a whole trial. As in MNE, either part of `response/201` selects
    it, and `11` selects BrainVision's `Stimulus/S 11`.

    Trials outside the signals are left out with a warning, and refused if they are the greater part. The same
    trials under two names are refused in a study of logs, and give a warning beside recordings.
    """

    columns: dict[Name, Name] | None = None
    stimuli: Names = ()
    correct: Names = ()
    wrong: Names = ()
    deadline_s: Positive | None = None
    lapse_s: Positive | None = None
    lapse_ratio: Annotated[float, Field(gt=1)] | None = None
    lapse_percentile: Annotated[float, Field(gt=0, lt=100)] = 5.0
    shortest_rt_s: NonNegative = 0.0

    @property
    def has_codes(self) -> bool:
        """Whether `correct` or `wrong` names any events, so that events alone can give trials."""
        return bool(self.correct or self.wrong)

    def check_trial_options(self) -> None:
        """Raise LapselabError for settings that contradict each other."""
        if self.lapse_s and self.lapse_ratio:
            raise LapselabError("data.lapse_s and data.lapse_ratio both set the limit for a lapse. Give one.")
        if self.has_codes and not self.stimuli:
            raise LapselabError('data.correct and data.wrong need the stimuli too: "data.stimuli=[...]".')

    def error_definition(self) -> str:
        """Return a sentence that says which trials count as errors, for a report."""
        text = "An error is a trial that was wrong or missed"
        if self.lapse_s:
            text += f", or slower than {self.lapse_s:g} s"
        elif self.lapse_ratio:
            text += (
                f", or slower than {self.lapse_ratio:g} times percentile {self.lapse_percentile:g} of its run"
            )
        return (
            text + f". Responses under {self.shortest_rt_s:g} s are left out" * bool(self.shortest_rt_s) + "."
        )
