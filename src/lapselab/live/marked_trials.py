"""The trials of a task that runs in another program, from the events that its markers give."""

import math
from dataclasses import replace

from lapselab.core.flow import Event, Outcome, Stimulus, Trial


class MarkedTrials:
    """`open_lapse` is a lapse that has no response yet. A session that ends must still count it."""

    def __init__(self) -> None:
        self.open_lapse: Trial | None = None
        self._shown: Event | None = None

    def ended_by(self, event: Event) -> Trial | None:
        if event.name == "stimulus":
            self._shown = event
        elif event.name == "lapse":
            self.open_lapse = self._trial(event, "lapse")
        elif event.name == "response":
            trial = self.open_lapse or self._trial(
                event, "wrong" if event.details.get("error") else "correct"
            )
            self.open_lapse = None
            if not math.isnan(rt_s := event.details.get("rt_s") or math.nan):
                trial = replace(trial, onset_s=event.time_s - rt_s, rt_s=rt_s)
            elif trial.outcome == "wrong" and (waited_s := event.time_s - trial.onset_s) > 0:
                trial = replace(
                    trial, stimulus=replace(trial.stimulus, deadline_s=waited_s), outcome="timeout"
                )
            return trial if trial.onset_s >= 0 else None
        return None

    def _trial(self, event: Event, outcome: Outcome) -> Trial:
        """Without a marker for its stimulus, it begins with this event."""
        index = event.details.get("index") or 0
        first = self._shown if self._shown and self._shown.details.get("index") == index else event
        return Trial(Stimulus(index, "external", ""), "markers", first.time_s, math.nan, outcome)
