"""The two kinds of array that the core passes around, and how results that depend on arrays are cached.

``docs/architecture.md`` has the legend of the shapes, such as (B, N), that the docstrings give.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

# These are numpy.typing's NDArray, spelt out because that module is slow to import.
Floats: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]
Ints: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.int64]]

TINY = 1e-300
"""Added to a divisor that may be zero. It is lost in the rounding of any other."""

P = ParamSpec("P")
T = TypeVar("T")

_ARRAY = object()  # marks a key that stands for an array


def rows_of(values: Floats, rows: Ints | list[int]) -> Floats:
    """Some rows of a batch. An array with one row is shared by the whole batch, so that row is repeated."""
    return values.take(rows, axis=0, mode="wrap")


def read_only(value: T) -> T:
    """The value itself, with its arrays locked against writing, those within tuples included.

    Whatever a cache hands out is shared, so one caller's write would change another's price.
    """
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
    elif isinstance(value, tuple):
        for each in value:
            read_only(each)
    return value


def cached_on_arrays(maxsize: int) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """As ``functools.lru_cache``, for a function whose positional arguments may be arrays of numbers.

    An array is known by its type, shape and bytes, so nothing depends on the width of the platform's
    integers. The function is given read-only copies, and its result goes through ``read_only``. A result
    that is neither an array nor a tuple must lock its own arrays.
    """

    def decorate(build: Callable[..., T]) -> Callable[..., T]:
        @lru_cache(maxsize=maxsize)
        def from_keys(*keys: Any) -> T:
            return read_only(build(*map(_from_key, keys)))

        @wraps(build)
        def cached(*arguments: Any) -> T:
            return from_keys(
                *[
                    (_ARRAY, each.dtype, each.shape, each.tobytes()) if type(each) is np.ndarray else each
                    for each in arguments
                ]
            )

        return cached

    return decorate


def _from_key(key: Any) -> Any:
    if type(key) is tuple and key and key[0] is _ARRAY:
        _, dtype, shape, content = key
        return np.frombuffer(content, dtype=dtype).reshape(shape)
    return key
