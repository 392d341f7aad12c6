"""A sensor that plays back recorded blocks."""

import math
from collections import deque
from collections.abc import Sequence

from lapselab.core.flow import Block, Stream


class Replay:
    """Hands out one stream's blocks as their time comes. With no blocks to start from, it needs `stream`."""

    def __init__(self, blocks: Sequence[Block] = (), stream: Stream | None = None) -> None:
        self.stream = stream or blocks[0].stream
        self._waiting = deque((block, math.inf) for block in blocks)
        self._sent = 0

    def add(self, block: Block, whole_by_s: float) -> None:
        """From `whole_by_s` on, all of it is handed out, even samples that are stamped later."""
        self._waiting.append((block, whole_by_s))

    def read(self, until_s: float) -> list[Block]:
        parts = []
        while self._waiting:
            block, whole_by_s = self._waiting[0]
            due = block.samples.shape[1]
            if until_s < whole_by_s:
                due = min(due, self.stream.count_before(until_s - block.start_s))
            if due > self._sent:
                parts.append(block.part(self._sent, due))
                self._sent = due
            if due < block.samples.shape[1]:
                break
            self._waiting.popleft()
            self._sent = 0
        return parts
