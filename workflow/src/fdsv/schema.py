"""The base of every group of settings: strict about names, and brief about what is wrong."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from fdsv.errors import FdsvError


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, extra="forbid")

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate `values`, or raise an error with one line for each bad setting."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            raise FdsvError("\n".join(_describe(problem) for problem in error.errors())) from None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_names(cls, values: Any) -> Any:
        for name in values if isinstance(values, dict) else ():
            if name not in cls.model_fields:
                close = get_close_matches(str(name), cls.model_fields, n=1)
                remedy = f"Did you mean `{close[0]}`?" if close else f"Use {', '.join(cls.model_fields)}."
                raise ValueError(f"there is no setting `{name}`. {remedy}")
        return values


def _describe(problem: Mapping[str, Any]) -> str:
    name = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    else:
        cause = f"{problem['msg'][0].lower()}{problem['msg'][1:]}, but is {problem['input']!r}."
    return f"Setting `{name}`: {cause}" if name else f"Settings: {cause}"
