"""Text for messages, which may come from a user's file."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence

MOST_NAMED = 8


def printable(text: str) -> str:
    """Without passwords, and without the control characters that would steer a terminal."""
    steering = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]"
    return re.sub(steering, lambda found: ascii(found[0])[1:-1], without_passwords(text))


def without_passwords(text: str) -> str:
    """With stars for those in its URLs, whether they come before the host or in the query."""
    text = re.sub(r"(://[^\s/:]*:)(?!\d+/)\S+@", r"\1***@", text)
    return re.sub(r"(?i)([?&;](?:password|passwd|pwd)=)[^\s&;'\"]+", r"\1***", text)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"lapselab: warning: {printable(warning)}", file=sys.stderr)


def listed(names: Sequence[str], most: int = MOST_NAMED) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def pasteable(word: str) -> str:
    """One argument of a command, quoted so that bash, zsh, PowerShell and cmd all pass it on as it is.

    No quoting serves all four for the signs that they expand within double quotes. A word with those is
    quoted for this system's usual shell, so that pasting it runs nothing.
    """
    if re.fullmatch(r"\w[\w=./:+-]*", word, re.ASCII):
        return word
    if not re.search(r"""["$`%!“”„]|\\\\|\\$""", word):
        return f'"{word}"'
    if os.name == "nt":  # PowerShell, which takes curly quotes for straight ones.
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"
    return shlex.quote(word)
