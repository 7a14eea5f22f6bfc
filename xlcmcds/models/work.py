"""Counts the work of a calculation before it starts, so that a long one is never a surprise.

Work is counted from paths, nodes, steps and periods, and is never timed: so the same inputs are refused, or
not, on every machine. Its unit is a second on the two cores that docs/performance.md describes.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from xlcmcds.errors import CmcdsError


class TooMuchWorkError(CmcdsError):
    """More work than the caller allows."""


class _Watch(NamedTuple):
    limit: float = float("inf")
    progress: Callable[[float, float], object] | None = None
    repeats: float = 1.0
    counted: list[float] | None = None


_watch = ContextVar("watch", default=_Watch())  # noqa: B039 (a tuple cannot change)


@contextmanager
def _changed(watch: _Watch) -> Iterator[None]:
    token = _watch.set(watch)
    try:
        yield
    finally:
        _watch.reset(token)


@contextmanager
def limited(seconds: float) -> Iterator[None]:
    """Within the block, work of more than ``seconds`` is refused before it starts."""
    with _changed(_watch.get()._replace(limit=seconds)):
        yield


@contextmanager
def watched(progress: Callable[[float, float], object]) -> Iterator[None]:
    """Within the block, ``progress`` is told how many more seconds are done, and how many are to come."""
    with _changed(_watch.get()._replace(progress=progress)):
        yield


@contextmanager
def repeated(times: float) -> Iterator[None]:
    """Within the block, each valuation stands for ``times`` like it, so the first is refused for them all."""
    watch = _watch.get()
    with _changed(watch._replace(repeats=watch.repeats * times)):
        yield


def require(seconds: float) -> None:
    """Refuse work that is over the limit."""
    watch = _watch.get()
    if seconds * watch.repeats > watch.limit:
        raise TooMuchWorkError(
            "terms",
            f"this is about {_in_words(seconds * watch.repeats)} of work, and one cell's limit is "
            f"{_in_words(watch.limit)}",
            "Ask for less, as with method=quadrature; precision=draft. Or run it from Python or the command "
            "line, or add long_run=yes and wait",
        )


def require_for(sample: Callable[[], object], times: float) -> None:
    """Refuse a job of many parts that is ``times`` the work of ``sample``, which is run without pricing."""
    watch = _watch.get()
    if watch.limit < float("inf") and watch.counted is None:
        counted: list[float] = []
        with _changed(_Watch(counted=counted)):
            sample()
        require(times * sum(counted))


def only_counted(seconds: Callable[[], float]) -> bool:
    """Whether ``require_for`` is running its sample. If so these seconds are counted, and are not to be
    spent."""
    watch = _watch.get()
    if watch.counted is not None:
        watch.counted.append(watch.repeats * seconds())
    return watch.counted is not None


def report(*, done: float = 0.0, to_come: float = 0.0) -> None:
    """Tell whoever watches that some seconds of work are done, or are about to start."""
    progress = _watch.get().progress
    if progress is not None:
        progress(done, to_come)


def _in_words(seconds: float) -> str:
    if seconds < 2 * 3600:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:,.0f} hours"
