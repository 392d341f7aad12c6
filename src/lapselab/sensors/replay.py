"""A sensor that plays back recorded blocks."""

from collections import deque
from collections.abc import Sequence

from lapselab.core.flow import Block


class Replay:
    """Hands out one stream's blocks as their time comes."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.stream = blocks[0].stream
        self._waiting = deque(blocks)
        self._sent = 0

    def read(self, until_s: float) -> list[Block]:
        parts = []
        while self._waiting:
            block = self._waiting[0]
            due = min(block.samples.shape[1], self.stream.count_before(until_s - block.start_s))
            if due > self._sent:
                parts.append(block.part(self._sent, due))
                self._sent = due
            if due < block.samples.shape[1]:
                break
            self._waiting.popleft()
            self._sent = 0
        return parts
