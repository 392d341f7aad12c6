"""What the loop and the pages of a live trial tell each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lapselab.core.flow import Stream

Step = Literal["checking", "baseline", "running", "paused", "finished"]
CommandName = Literal["start", "pause", "resume", "mark", "stop"]


class Command(NamedTuple):
    """`text` belongs to a mark."""

    name: CommandName
    text: str = ""


@dataclass(frozen=True)
class SensorStatus:
    """`faults` holds what is wrong with a channel, by its name. The others are good."""

    stream: Stream
    source: str
    lost: bool
    measured_rate_hz: float | None = None
    faults: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Status:
    """`elapsed_s` is the session's time, 0 until it starts. `problems` are whole sentences."""

    step: Step
    elapsed_s: float
    baseline_s: float
    duration_s: float | None
    sensors: Sequence[SensorStatus] = ()
    problems: Sequence[str] = ()
