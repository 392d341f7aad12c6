"""What happened in a session, without its signals."""

from dataclasses import dataclass, field

import numpy as np

from lapselab.core.flow import Array, Block, Item, Phase
from lapselab.core.protocols import TRUTH
from lapselab.sim.session import Log


@dataclass(kw_only=True)
class History:
    """A listener that keeps the trials and actions, the protocol's blocks and the hidden state."""

    log: Log = field(default_factory=Log)
    phases: list[Phase] = field(default_factory=list)
    truth: list[Array] = field(default_factory=list)

    def __call__(self, item: Item) -> None:
        if isinstance(item, Phase):
            self.phases.append(item)
        elif not isinstance(item, Block):
            self.log(item)
        elif item.stream.kind == "truth":
            self.truth.append(item.samples)

    def level(self, state: str) -> Array | None:
        """None where the hidden state is not known, as for a real person."""
        return np.hstack(self.truth)[TRUTH.channels.index(state)] if self.truth else None
