"""The two operator models. They share a body and a way of deciding, and differ in their hidden state."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.flow import Skill
from lapselab.core.protocols import Operator, Stressor
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.operators.dynamics import Regimes, Smooth
from lapselab.operators.person import Person
from lapselab.operators.traits import changed_skill, draw_traits, with_changes


@settings
class _Model:
    """What the two models share: their settings, and drawing a person from the table of parameters."""

    signal_gain: Annotated[float, Field(ge=0, le=5)] = 1.0
    parameters: dict[str, float] = Field(default_factory=dict)
    skills: dict[str, dict[str, float]] = Field(default_factory=dict)
    dynamics: ClassVar[type[Smooth | Regimes]]

    def __post_init__(self) -> None:
        self._table = with_changes(self.parameters)
        for name, changes in self.skills.items():
            changed_skill(Skill(name, 1.0, 1.0), changes)

    def create(self, seeds: Seeds, stressors: Sequence[Stressor] = ()) -> Operator:
        """Return the person whom `seeds` identifies, at the start of a session under these stressors."""
        traits = draw_traits(self._table, seeds)
        return Person(traits, seeds, self.dynamics(traits, seeds), stressors, self.signal_gain, self.skills)


@settings
class Continuous(_Model):
    """An operator model whose workload, stress and drowsiness vary smoothly.

    Each of the three has a drive d(t) in log-odds, which comes from the task, the stressors and the person's
    traits. Its level, from 0 to 1, is

        level(t) = logistic(m(t) + u(t)),    dm/dt = (d(t) - m(t)) / lag,

    where u is an Ornstein-Uhlenbeck process. For drowsiness it is the sum of a quick and a slow one. The
    state steps four times a second. It sets the rates of microsleeps and distractions, the race of two
    ballistic accumulators that gives choices and reaction times, and the signals.

    Parameters
    ----------
    signal_gain : float
        A factor, from 0 to 5, on how much the hidden state and errors show in the signals. At 0 they do not
        show at all. It does not change behaviour.
    parameters : dict of str to float
        Replacements for the table in docs/reference/parameters.md, in its units. The key `NAME` sets a
        parameter's typical value, and `NAME_sd` its spread between people.
    skills : dict of str to dict
        Replacements for the numbers of a task's `Skill`, by its name, as in {"flanker": {"motor_s": 0.3}}.

    Notes
    -----
    A trait stops at 2.5 SDs. The traits that make up one artifact, such as the rate, height and width of
    blinks, also stop at 1.5 SDs of their joint effect on its power, or about 1 SD for blinks.
    """

    dynamics: ClassVar = Smooth


@settings
class Switching(_Model):
    """An operator model whose workload, stress and drowsiness jump between discrete regimes.

    Each of the three is a semi-Markov process on the levels 0.06, 0.3, 0.6 and 0.9. After a log-normal dwell
    time it takes the level nearest to

        logistic(d(t) + e),

    where d is the same drive as in `Continuous` and e is Gaussian noise. A change of the drive by more than 1
    in log-odds ends the stay early. Behaviour and signals follow from the state as in `Continuous`, so the
    pair shows how far a result depends on the assumed dynamics.

    Parameters
    ----------
    signal_gain : float
        A factor, from 0 to 5, on how much the hidden state and errors show in the signals. At 0 they do not
        show at all. It does not change behaviour.
    parameters : dict of str to float
        Replacements for the table in docs/reference/parameters.md, in its units. The key `NAME` sets a
        parameter's typical value, and `NAME_sd` its spread between people.
    skills : dict of str to dict
        Replacements for the numbers of a task's `Skill`, by its name, as in {"flanker": {"motor_s": 0.3}}.
    """

    dynamics: ClassVar = Regimes
