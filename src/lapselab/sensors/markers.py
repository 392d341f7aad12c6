"""Another program's LSL markers, as events."""

import math
import time
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import combinations
from typing import Any

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Event
from lapselab.core.settings import Positive, settings
from lapselab.sensors.lsl_link import LOOK_S, Finder, Link, Offer, Text, only

ROLES = ("stimulus", "lapse", "error", "correct")


@settings
class LslMarkers:
    """Another program's marker stream on Lab Streaming Layer (LSL), read as task events.

    Each marker becomes an event `marker`. Those listed below also make the events of a trial, so that a
    policy can react to errors in a task that lapselab does not run. In the lists, `*` is a wildcard. It needs
    the extra `lsl`.

    Parameters
    ----------
    name : str or None
        The stream's name. None accepts any.
    type : str
        The stream's type. With a `name`, a text or irregular stream of another type will do too.
    source_id : str or None
        The stream's source ID. None accepts any.
    stimulus : tuple of str
        The markers that start a trial.
    correct : tuple of str
        The markers of a correct response.
    error : tuple of str
        The markers of a wrong response.
    lapse : tuple of str
        The markers that say that a response is overdue.
    limit_s : float or None
        How many seconds the task allows for a response, if it has a limit.

    Notes
    -----
    The stream may appear after the start. Markers sent before it is found, which can take 2 s, are lost. A
    numeric stream with a regular rate gives a marker when it changes to a code other than 0.

    Only a trial's first response counts, and its reaction time comes from the two stamps. If `correct` is
    set, a trial that is still unanswered at the next stimulus is a time-out, so list a correct withholding
    under `correct` too. If only `error` or `lapse` is set, such a trial is right. A `lapse` makes the trial
    an error whatever follows. Without `stimulus`, each response is a trial without a reaction time, and
    errors alone then give no meaningful rate. `Twin` needs `stimulus` and `correct` together.
    """

    name: Text | None = None
    type: Text = "Markers"
    source_id: Text | None = None
    stimulus: tuple[Text, ...] = ()
    correct: tuple[Text, ...] = ()
    error: tuple[Text, ...] = ()
    lapse: tuple[Text, ...] = ()
    limit_s: Positive | None = None

    def __post_init__(self) -> None:
        for one, other in combinations(ROLES, 2):
            if both := sorted(set(getattr(self, one)) & set(getattr(self, other))):
                raise LapselabError(f"The marker '{both[0]}' is listed under both {one} and {other}.")

    @property
    def caveat(self) -> str:
        """A warning if these lists give no meaningful error rate, and otherwise the empty string."""
        blind = (self.error or self.lapse) and not (self.stimulus or self.correct)
        return "Only errors are marked, so their count holds and their rate means nothing." if blind else ""

    def connect(self) -> "MarkerInlet":
        """Return an inlet whose `poll` gives the events. The stream need not be there yet."""
        finder = Finder()
        time.sleep(LOOK_S)
        offer = only(self.fitting(finder.offers()), "markers")
        link = Link(finder, offer, lambda: self.fitting(finder.offers()), same_channels=False)
        return MarkerInlet(link, Translator(self))

    def fitting(self, offers: Sequence[Offer]) -> list[Offer]:
        """Return those of the visible streams that match these settings."""
        named = [o for o in offers if self.name in (None, o.name) and self.source_id in (None, o.source_id)]
        typed = [offer for offer in named if offer.type.lower() == self.type.lower()]
        if typed or self.name is None:
            return typed
        # A signal that shares the name is no stream of markers.
        return [offer for offer in named if offer.is_text or not offer.rate_hz]

    def role(self, text: str) -> str | None:
        """Return the name of the list that holds a marker, or None. An exact entry goes before a wildcard."""
        exact = [role for role in ROLES if text in getattr(self, role)]
        wild = [
            role
            for role in ROLES
            for pattern in getattr(self, role)
            if fnmatchcase(text, pattern.replace("[", "[[]").replace("?", "[?]"))
        ]
        return next(iter(exact + wild), None)


class Translator:
    """Makes the events that a task of ours would announce. A marker's text never becomes an event's name."""

    def __init__(self, markers: LslMarkers) -> None:
        self._markers = markers
        self._index = -1
        self._onset_s: float | None = None
        self._lapsed = False

    def events(self, time_s: float, text: str) -> Iterator[Event]:
        yield Event(time_s, "marker", {"text": text})
        markers, role = self._markers, self._markers.role(text)
        if role is None:
            return
        if self._onset_s is not None and (role == "stimulus" or (role == "lapse" and not markers.stimulus)):
            # No marker is a time-out if a right answer would have one, and a right answer if only faults do.
            if markers.correct or markers.error or markers.lapse:
                yield self._response(time_s, math.nan, error=bool(markers.correct) or self._lapsed)
            self._onset_s = None
        if role == "stimulus" or (self._onset_s is None and not markers.stimulus):
            self._index, self._lapsed = self._index + 1, False
            self._onset_s = time_s if role == "stimulus" else math.nan
        if role == "stimulus":
            limit_s = markers.limit_s or math.inf
            yield Event(time_s, "stimulus", {"skill": "external", "index": self._index, "limit_s": limit_s})
        elif self._onset_s is None:
            return  # Only the first answer to a stimulus counts.
        elif role != "lapse":
            rt_s = time_s - self._onset_s
            yield self._response(time_s, rt_s if rt_s > 0 else math.nan, role == "error" or self._lapsed)
        elif not self._lapsed:
            self._lapsed = True
            yield Event(time_s, "lapse", {"index": self._index})

    def _response(self, time_s: float, rt_s: float, error: bool) -> Event:
        self._onset_s = None
        return Event(time_s, "response", {"index": self._index, "rt_s": rt_s, "error": error})


class MarkerInlet:
    def __init__(self, link: Link, translator: Translator) -> None:
        self._link, self._translator = link, translator
        self._level = ""

    def poll(self) -> list[Event]:
        """Times are the sender's own stamps, moved to the clock of `time.perf_counter`. It never waits."""
        events: list[Event] = []
        for chunk in self._link.take():
            sampled = self._link.offer is not None and self._link.offer.rate_hz > 0
            for values, stamp_s in zip(chunk.values.tolist(), chunk.stamps_s.tolist(), strict=True):
                text, before = " ".join(map(_text, values)), self._level
                self._level = text
                # A trigger line that is sampled holds its code for a while, and rests at zero.
                if sampled and chunk.values.dtype != object and (text == before or not any(values)):
                    continue
                events += self._translator.events(stamp_s, text)
        return events

    def close(self) -> None:
        self._link.close()


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return f"{value:.7g}" if isinstance(value, float) and not value.is_integer() else str(int(value))
