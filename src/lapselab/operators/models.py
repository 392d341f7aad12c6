"""The two operator models. They share a body and a way of deciding, and differ in their hidden state."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.protocols import Operator, Stressor
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.operators.dynamics import Regimes, Smooth
from lapselab.operators.person import Person
from lapselab.operators.traits import draw_traits, with_changes


@settings
class _Model:
    """`signal_gain` scales how much of the state and of errors shows in the signals; at 0 none does.

    `parameters` replaces numbers of the parameter table, by name.
    """

    signal_gain: Annotated[float, Field(ge=0, le=5)] = 1.0
    parameters: dict[str, float] = Field(default_factory=dict)
    dynamics: ClassVar[type[Smooth | Regimes]]

    def __post_init__(self) -> None:
        self._table = with_changes(self.parameters)

    def create(self, seeds: Seeds, stressors: Sequence[Stressor] = ()) -> Operator:
        traits = draw_traits(self._table, seeds)
        return Person(traits, seeds, self.dynamics(traits, seeds), stressors, self.signal_gain)


@settings
class Continuous(_Model):
    """Smooth stochastic dynamics."""

    dynamics: ClassVar = Smooth


@settings
class Switching(_Model):
    """Discrete regimes with dwell times."""

    dynamics: ClassVar = Regimes
