"""How a task is shown to a person, and which keys answer it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Literal, get_args

from lapselab.core.display import Picture, Shape, Visual
from lapselab.core.errors import LapselabError, check_type, unknown_name
from lapselab.core.flow import NO_KEY, Stimulus

Feedback = Literal["none", "outcome", "time"]
ARROWS = {side: f"arrow{side}" for side in ("left", "right", "up", "down")}
NAMED_KEYS = ("space", "enter", "backspace", *ARROWS.values())
SPARE_KEYS = "123456789abcdefghijklmnopqrstuvwxyz"
LARGEST_PICTURE_BYTES = 20_000_000
# By their first bytes. SVG is left out, since it can hold scripts.
PICTURE_TYPES = {b"\x89PNG\r\n": "image/png", b"\xff\xd8\xff": "image/jpeg", b"GIF8": "image/gif"}
STILL = "Sit still and look at the cross."
CLOSED = "Close your eyes. A rising sound will tell you to open them."


@dataclass(frozen=True)
class Presentation:
    """How a task is shown to a person and answered: its instructions, keys, pictures and feedback.

    `Task.presentation` returns one. What each trial looks like is in `Stimulus.shown`.

    Parameters
    ----------
    heading : str
        The title of the instructions.
    instructions : sequence of str
        Their paragraphs.
    keys : mapping of str to str
        For each key, the choice that it makes. A key is a character in lower case, or `space`, `enter`,
        `backspace`, `arrowleft`, `arrowright`, `arrowup` or `arrowdown`. Without any, a choice that names a
        key has that key, and the others are numbered beneath each stimulus.
    captions : mapping of str to str
        By a rest's name, the words beneath the fixation cross.
    rests_s : mapping of str to float
        By a rest's name, its length in seconds, for a countdown.
    n_trials : int or None
        The number of trials, for the experimenter's progress bar.
    idle : sequence of Text, Shape or Picture
        What is shown between stimuli. The default is a fixation cross.
    feedback : {"none", "outcome", "time"}
        What follows a response: nothing, whether it was right, or its reaction time.
    feedback_s : float
        How long that is shown, in seconds, unless a stimulus comes sooner.
    pictures : mapping of str to Path
        The PNG, JPEG, GIF or WebP file for each `Picture`. The server gives out no other file.
    panels : mapping of str to sequence of Text, Shape or Picture
        For work that overlaps: a panel for each subtask, with what it always shows. A stimulus appears in
        its subtask's panel, and takes only the keys of its own choices.
    scene : {"general", "stroop", "road", "typing"}
        The page. The last three draw the built-in tasks of those kinds.

    Notes
    -----
    When several stimuli are open, a key goes to the oldest that offers it. Keys that answer nothing, such as
    false starts, are no trials. The session file counts them in the event `stray_keys`, at the end of the
    next trial. The page loads all pictures before the participant can go on.
    """

    heading: str
    instructions: Sequence[str]
    keys: Mapping[str, str] = field(default_factory=dict)
    _: KW_ONLY
    captions: Mapping[str, str] = field(default_factory=lambda: {"baseline": STILL})
    rests_s: Mapping[str, float] = field(default_factory=dict)
    n_trials: int | None = None
    idle: Sequence[Visual] = (Shape("cross", "grey", size=0.04),)
    feedback: Feedback = "none"
    feedback_s: float = 0.5
    pictures: Mapping[str, Path] = field(default_factory=dict)
    panels: Mapping[str, Sequence[Visual]] = field(default_factory=dict)
    scene: Literal["general", "stroop", "road", "typing"] = "general"

    def __post_init__(self) -> None:
        check_type("instructions", self.instructions, list | tuple, "a list of paragraphs")
        if self.feedback not in get_args(Feedback):
            raise unknown_name("feedback", self.feedback, get_args(Feedback))
        for key in self.keys:
            if key_named(key) != key:
                raise unknown_name("key", key, ["a character in lower case", *NAMED_KEYS])
        for shown in (self.idle, *self.panels.values()):
            self._check_shown(shown)

    def keys_for(self, stimulus: Stimulus) -> Mapping[str, str]:
        """Return the choice that each key makes. Raises LapselabError if no page can run this stimulus."""
        self._check_shown(stimulus.shown)
        if self.panels and stimulus.subtask not in self.panels:
            raise LapselabError(f"The task's presentation has no panel for the subtask '{stimulus.subtask}'.")
        choices = sorted({stimulus.answer, *stimulus.wrong_answers} - {NO_KEY})
        keys = self.keys or _usual_keys(choices)
        for choice in choices:
            if choice not in keys.values():
                raise LapselabError(f"The task's presentation has no key for the choice '{choice}'.")
        return keys

    def _check_shown(self, shown: Iterable[Visual]) -> None:
        check_type("What is shown", shown, list | tuple, "a list of Text, Shape and Picture")
        for one in shown:
            check_type("Each thing shown", one, Visual, "a Text, a Shape or a Picture")
            if isinstance(one, Picture) and one.picture not in self.pictures:
                raise LapselabError(f"The task's presentation has no picture '{one.picture}'.")


def key_named(word: str) -> str | None:
    """The page's name for a key that someone wrote as `F`, `left` or `Space`. None if it is no key."""
    word = ARROWS.get(word.lower(), word.lower())
    return word if word in NAMED_KEYS or (len(word) == 1 and word.isprintable() and word != " ") else None


def read_picture(path: Path) -> tuple[bytes, str]:
    """A picture's bytes and media type. Any other file is refused, so that the server cannot give it out."""
    try:
        if not path.is_file():
            raise LapselabError(f"{path} is not a file.")
        if path.stat().st_size > LARGEST_PICTURE_BYTES:
            raise LapselabError(f"{path} is larger than {LARGEST_PICTURE_BYTES // 10**6} MB.")
        content = path.read_bytes()
    except OSError as error:
        raise LapselabError(f"Cannot read {path}: {error.strerror}.") from None
    if content[:4] + content[8:12] == b"RIFFWEBP":
        return content, "image/webp"
    for start, media_type in PICTURE_TYPES.items():
        if content.startswith(start):
            return content, media_type
    raise LapselabError(f"{path} is not a PNG, JPEG, GIF or WebP picture.")


def _usual_keys(choices: Sequence[str]) -> dict[str, str]:
    keys = {key: choice for choice in choices if (key := key_named(choice))}
    others = [choice for choice in choices if choice not in keys.values()]
    return keys | dict(zip((key for key in SPARE_KEYS if key not in keys), others, strict=False))
