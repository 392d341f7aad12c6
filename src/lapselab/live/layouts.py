"""What the participant is told about each task, and which keys answer it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import Literal

from lapselab.core.errors import LapselabError
from lapselab.sim.tasks.copy_typing import Typing
from lapselab.sim.tasks.driving import Driving
from lapselab.sim.tasks.resting import Arithmetic, Rest
from lapselab.sim.tasks.stroop import COLOURS, DEMANDS, Stroop
from lapselab.sim.tasks.task import Task

STILL = "Sit still and look at the cross."
CLOSED = "Close your eyes. A rising sound will tell you to open them."


@dataclass(frozen=True)
class Layout:
    """`keys` gives the choice for each of the browser's key names, in lower case.

    `captions` and `rests_s` go by the block's name. If `flowing`, a key is timed from the one before.
    """

    scene: Literal["stroop", "road", "typing", "plain"]
    heading: str
    instructions: tuple[str, ...]
    keys: Mapping[str, str] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)
    rests_s: Mapping[str, float] = field(default_factory=dict)
    n_trials: int | None = None
    flowing: bool = False


def layout_of(task: Task) -> Layout:
    if isinstance(task, Stroop):
        return Layout(
            "stroop",
            "Name the colour of the ink",
            (
                "After a quiet baseline, words appear one at a time. Answer with the colour of the ink, "
                "whatever the word says.",
                "Be as quick and as accurate as you can. If a bar appears, answer before it runs out.",
            ),
            dict(zip(("arrowleft", "arrowdown", "arrowright"), COLOURS, strict=True)),
            {"baseline": STILL, "rest": "Rest. Keep your fingers on the keys."},
            {"rest": task.rest_s},
            len(task.timers_s) * len(DEMANDS) * task.n_questions,
        )
    if isinstance(task, Driving):
        return Layout(
            "road",
            "Keep the car in its lane",
            (
                "Now and then the car drifts to one side. Steer back as soon as you notice.",
                "If it drifts left, press the right arrow. If it drifts right, press the left arrow.",
            ),
            # A choice names the drift that the key corrects.
            {"arrowleft": "right", "arrowright": "left"},
        )
    if isinstance(task, Typing):
        return Layout(
            "typing",
            "Copy the letters",
            (
                "First you rest with closed eyes: close them at the falling sound, and open them at the "
                "rising one.",
                "Then type each line of letters, without spaces, as quickly and accurately as you can.",
                "After a slip, press Backspace once and type the right letter.",
            ),
            {key: key for key in (*ascii_lowercase, "backspace")},
            {"baseline": CLOSED, "break": "Rest. Keep your fingers on the keys."},
            {"break": task.break_s},
            task.n_sentences * task.n_characters,
            flowing=True,
        )
    if isinstance(task, Rest):
        return Layout(
            "plain",
            "Rest",
            (STILL, "Close your eyes at the falling sound, and open them at the rising one."),
            captions={"eyes_open": STILL, "closing": CLOSED, "eyes_closed": CLOSED},
        )
    if isinstance(task, Arithmetic):
        return Layout(
            "plain",
            "Mental arithmetic",
            (
                "Close your eyes at the falling sound, and rest.",
                "At the three short beeps, start from 3141 and subtract 42 again and again, in silence, "
                "with your eyes still closed.",
                "Stop and open your eyes at the rising sound.",
            ),
            captions={"rest": CLOSED, "arithmetic": "With closed eyes, keep subtracting 42 from 3141."},
        )
    if task.has_trials:
        raise LapselabError(
            f"The task {type(task).__name__} has no page for a participant. "
            "Run it in its own program, with task=monitor."
        )
    return Layout(
        "plain",
        "Carry on with your work",
        ("This page only gives warnings and notices. Leave it open, with the sound on.",),
    )
