"""Classes whose constructor arguments are checked settings."""

from typing import Annotated, TypeVar, cast, dataclass_transform

from pydantic import ConfigDict, Field
from pydantic.dataclasses import dataclass

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1)]

_T = TypeVar("_T")
_CHECKS = ConfigDict(extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True)


@dataclass_transform(kw_only_default=True, eq_default=False)
def settings(cls: type[_T]) -> type[_T]:
    """Make a keyword-only dataclass that refuses unknown names and impossible values."""
    return cast(type[_T], dataclass(cls, config=_CHECKS, kw_only=True, eq=False))
