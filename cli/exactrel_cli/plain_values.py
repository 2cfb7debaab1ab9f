"""Converts well-formed text, numbers and paths without typer's help, to keep start-up short.

From version 0.29, typer converts every value with pydantic, whose import adds about a third to a
short run. Here typer gets only the values that are wrong or unusual, and so words all the errors.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

_PLAIN_TYPES = (str, int, float, Path)


class PlainValues:
    """To be mixed into typer's class for a command or for a group of commands."""

    callback: Any

    def get_params(self, ctx: Any) -> list[Any]:
        parameters: list[Any] = super().get_params(ctx)  # type: ignore[misc]
        if waiting := list(filter(_would_use_pydantic, parameters)):
            _bypass_pydantic(waiting, self.callback)
        return parameters


def _would_use_pydantic(parameter: Any) -> bool:
    return hasattr(parameter, "get_runtime_param") and "process_value" not in vars(parameter)


def _bypass_pydantic(parameters: list[Any], function: Any) -> None:
    annotations = inspect.get_annotations(function, eval_str=True) if function else {}
    for parameter in parameters:
        kind: Any = bool  # The parameters that typer adds, such as --help, are all flags.
        if parameter.name in annotations:
            declared, option = get_args(annotations[parameter.name])
            has_range = option.min is not None or option.max is not None
            kind = NoneType if has_range or option.callback else _without_none(declared)
        parameter.process_value = partial(_converted, parameter, kind, parameter.process_value)


def _without_none(declared: Any) -> Any:
    if not isinstance(declared, UnionType):
        return declared
    (kind,) = set(get_args(declared)) - {NoneType}
    return kind


def _converted(
    parameter: Any, kind: Any, by_typer: Callable[[Any, Any], Any], context: Any, value: Any
) -> Any:
    if value is None and not parameter.required:
        return () if get_origin(kind) is list else None
    is_list_of_text = kind == list[str] and isinstance(value, list)
    if is_list_of_text or (type(value) is kind and not parameter.callback):
        return value
    if kind in _PLAIN_TYPES and isinstance(value, str | int):  # A float's default may be an int.
        with suppress(ValueError):
            return kind(value)
    return by_typer(context, value)
