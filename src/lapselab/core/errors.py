"""Errors whose message is meant for the user."""

from collections.abc import Iterable


class LapselabError(ValueError):
    """Bad input. The command line prints the message, without a traceback."""


class Unavailable(Exception):
    """No estimate can be made from the present input. The message is the reason."""


def unknown_name(what: str, name: object, valid: Iterable[str]) -> LapselabError:
    return LapselabError(f"Unknown {what} '{name}'. Choose from: {', '.join(sorted(valid))}.")
