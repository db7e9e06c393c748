"""A cache for functions of arrays and frames, which the designs of a search ask the same questions."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])


def remembering(most: int) -> Callable[[F], F]:
    """As `functools.lru_cache`, but arguments are compared by their contents, and are given by position.

    Callers share a result, so none may change it.
    """

    def decorate(function: F) -> F:
        known: deque[_Call] = deque(maxlen=most)

        @wraps(function)
        def remembered(*arguments: Any) -> Any:
            call = next((call for call in reversed(tuple(known)) if _same(call.arguments, arguments)), None)
            if call is None:
                call = _Call(_snapshot(arguments), function(*arguments))
            with suppress(ValueError):  # It is new, or another thread has just pushed it out.
                known.remove(call)
            known.append(call)
            return call.result

        return cast(F, remembered)

    return decorate


class _Call:
    def __init__(self, arguments: Any, result: Any) -> None:
        self.arguments, self.result = arguments, result


def _holds_arrays(value: Any) -> bool:
    return is_dataclass(value) and any(isinstance(field, np.ndarray) for field in vars(value).values())


def _snapshot(value: Any) -> Any:
    """What the value holds now, as its owner may change it later."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if type(value) in (tuple, list):
        return [_snapshot(item) for item in value]
    if _holds_arrays(value):
        return _snapshot(list(vars(value).values()))
    return value.clone() if hasattr(value, "clone") else value


def _same(kept: Any, value: Any) -> bool:
    if _holds_arrays(value):
        value = list(vars(value).values())
    if type(value) in (tuple, list):
        return type(kept) is list and len(kept) == len(value) and all(map(_same, kept, value))
    if type(kept) is not type(value):
        return False
    if isinstance(value, np.ndarray):
        return bool(kept.dtype == value.dtype and np.array_equal(kept, value))
    if hasattr(value, "clone"):  # a polars frame or series
        typed = kept.schema == value.schema if hasattr(value, "schema") else kept.dtype == value.dtype
        return bool(len(kept) == len(value) and typed and kept.equals(value))
    return bool(kept == value)
