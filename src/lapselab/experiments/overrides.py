"""Settings as text, in Hydra's grammar. It needs no Hydra, which is slow to import."""

import re


def key_of(override: str) -> str:
    """task.duration_s for +task.duration_s=60."""
    return override.partition("=")[0].lstrip("+~")


def root_of(override: str) -> str:
    """The group or the top-level setting of an override or a key: sensors for sensors/eeg=balert."""
    return re.split(r"[./@]", key_of(override))[0]


def holds_several(override: str) -> bool:
    """Whether a second setting follows a space, outside any quotes or brackets."""
    return bool(re.match(r"[^'\"\[{]*\s[+~]*[\w./]+=", override))


def in_quotes(text: str) -> str:
    return "'" + re.sub(r"(\\*)('|\Z)", lambda found: 2 * found[1] + ("\\'" if found[2] else ""), text) + "'"


def without_interpolation(text: str) -> str:
    """Text that looks like an interpolation stays text."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
