"""Errors whose message is meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType, UnionType


class LapselabError(ValueError):
    """Bad input. The command line prints the message, without a traceback."""


class WrongType(LapselabError, TypeError):
    """An argument of another type than the function takes."""


class Unavailable(Exception):
    """No estimate can be made from the present input. The message is the reason."""


def unknown_name(what: str, name: object, valid: Iterable[str]) -> LapselabError:
    names = sorted(valid)
    return LapselabError(
        f"Unknown {what} '{name}'. Choose from: {', '.join(names)}.{suggestion(name, names)}"
    )


def suggestion(name: object, valid: Iterable[str]) -> str:
    """A further sentence with the valid name that a typo was probably meant for, or nothing."""
    by_lower_case = {one.lower(): one for one in valid}
    near = get_close_matches(str(name)[:200].lower(), by_lower_case, 1, 0.7)
    return f" Did you mean {by_lower_case[near[0]]}?" if near else ""


def check_type(name: str, value: object, expected: type | UnionType, wanted: str) -> None:
    """Raise WrongType unless the argument `name` is of the `expected` type, which `wanted` puts in words."""
    if isinstance(value, expected):
        return
    given = f"the class {value.__name__} itself" if isinstance(value, type) else type(value).__name__
    raise WrongType(f"{name} must be {wanted}. It is {'None' if value is None else given}.")


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except (ImportError, OSError, RuntimeError) as error:
        raise LapselabError(
            f"This needs {module}, which cannot be loaded ({str(error).splitlines()[0]}). "
            f'In the checkout, install it with: pip install ".[{extra}]"'
        ) from None
