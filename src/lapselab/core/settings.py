"""Classes whose constructor arguments are checked settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import field
from inspect import Parameter, Signature, signature
from types import SimpleNamespace
from typing import Annotated, Any, TypeVar, cast, dataclass_transform, get_type_hints

from pydantic import ConfigDict, Field, ValidationError
from pydantic.dataclasses import dataclass

from lapselab.core.errors import LapselabError, suggestion

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1)]

_T = TypeVar("_T")
_CHECKS = ConfigDict(extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True)


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(field,))
def settings(cls: type[_T]) -> type[_T]:
    """A decorator that makes `cls` a keyword-only dataclass, which refuses unknown names and bad values.

    The fields of such an estimator are saved with its model.
    """
    made: Any = dataclass(cls, config=_CHECKS, kw_only=True, eq=False)
    with suppress(NameError):  # A user's annotation may name a class that is defined later.
        _show_plain_signature(made)
    return cast(type[_T], made)


def _show_plain_signature(cls: Any) -> None:
    """For help(). Pydantic's own signature spells out every constraint."""
    if "__signature__" in vars(cls):
        given = signature(cls).parameters
        bare = get_type_hints(
            SimpleNamespace(__annotations__={name: given[name].annotation for name in given})
        )
        parameters = [one.replace(annotation=bare[name]) for name, one in given.items()]
        del cls.__signature__
        cls.__init__.__signature__ = Signature([Parameter("self", Parameter.POSITIONAL_ONLY), *parameters])


def construct(cls: type[_T], arguments: Mapping[str, Any], prefix: str = "") -> _T:
    """`cls(**arguments)`, with a refusal in plain words. `prefix` is the settings' group, as in "task."."""
    try:
        return cls(**arguments)
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["type"] == "value_error":
            raise LapselabError(f"{prefix[:-1] or 'settings'}: {problem['ctx']['error']}") from None
        key = prefix + ".".join(str(part) for part in problem["loc"])
        if problem["type"] == "unexpected_keyword_argument":
            known = [prefix + name for name in getattr(cls, "__dataclass_fields__", ())]
            raise LapselabError(f"Unknown setting '{key}'.{suggestion(key, known)}") from None
        if problem["type"] == "missing":
            raise LapselabError(f"{key} needs a value.") from None
        advice = "Write a list, as in [a,b]" if problem["type"] == "tuple_type" else problem["msg"]
        raise LapselabError(f"{key} cannot be {problem['input']!r}. {advice}.") from None
    except (TypeError, ValueError) as error:
        raise LapselabError(f"{prefix[:-1] or 'settings'}: {error}") from None
