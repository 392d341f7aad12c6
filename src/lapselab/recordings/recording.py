"""A recording with labelled stretches."""

from dataclasses import dataclass

from lapselab.core.flow import Block


@dataclass(frozen=True, slots=True)
class Span:
    start_s: float
    end_s: float
    label: int


@dataclass(frozen=True, slots=True)
class Recording:
    """One person's blocks, in time order. `fingerprint` identifies the data, whatever its file name."""

    person: str
    fingerprint: str
    blocks: tuple[Block, ...]
    spans: tuple[Span, ...]
