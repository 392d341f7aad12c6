"""The policy that never acts."""

from collections.abc import Sequence

from lapselab.core.flow import Action, Estimate, Event
from lapselab.core.protocols import Policy


class NoPolicy(Policy):
    def react(self, item: Estimate | Event) -> Sequence[Action]:
        return ()
