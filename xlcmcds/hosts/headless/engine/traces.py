"""What is learnt about formulas while they are translated and evaluated."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from xlcmcds.errors import CmcdsError
from xlcmcds.hosts.headless.areas import Area
from xlcmcds.hosts.headless.files.workbook import Formula, Value
from xlcmcds.hosts.headless.formulas.references import BrokenReference
from xlcmcds.sheet.cells import CellError


@dataclass
class Trace:
    """Where a formula, or part of one, can get an error from.

    Attributes:
        reads: The ranges that it names.
        may_read: Ranges that it might reach, such as the whole sheet for an OFFSET.
        calls: Its calls of our functions, inner ones first.
        broken: Its references that are errors, such as a name that is not defined.
    """

    reads: list[Area] = field(default_factory=list)
    may_read: list[Area] = field(default_factory=list)
    calls: list[CallSite] = field(default_factory=list)
    broken: list[BrokenReference] = field(default_factory=list)


@dataclass(eq=False)
class CallSite:
    """One call of one of our functions in one formula, and how it last went.

    A formula has more, with no name: one for each INDIRECT, and one for all its other calls into Python.

    Attributes:
        areas: For each argument, its cells, or None if it is no plain reference.
        asked_about: What the argument of CMCDS_WHY reads, or the trace to which INDIRECT adds its target.
        failure: Why the whole call failed, if it did.
    """

    name: str
    formula: Formula
    areas: list[Area | None] = field(default_factory=list)
    asked_about: Trace = field(default_factory=Trace)
    failure: CmcdsError | None = None
    bad_cells: dict[tuple[int, int], CellError] = field(default_factory=dict)  # by offset in its table
    error_given: str | None = None  # the first error among its arguments


@dataclass(frozen=True)
class Result:
    """The cells that a formula fills, and their values, row by row."""

    area: Area
    rows: list[list[Value]]

    def cells(self) -> Iterator[tuple[tuple[int, int], Value]]:
        return zip(self.area.cells(), (value for row in self.rows for value in row), strict=True)


@dataclass
class ResultShapes:
    """How far the results reach, which a translation needs to know before there are any results.

    ``A:A`` is cut to the rows in use, and ``A1#`` may become an address, but both depend on how far arrays
    spill. So each evaluation assumes the shapes that the one before found, and notes which of them it
    relied on. It is repeated if one of those turns out wrong.
    """

    extents: dict[str, tuple[int, int]]  # each sheet's last used row and column
    unspilled: dict[Area, Area] = field(default_factory=dict)  # by anchor: arrays of one cell, and large ones
    large: dict[Formula, Result] = field(default_factory=dict)  # results too large for the engine to spill
    extents_read: bool = False
    spills_read: set[Area] = field(default_factory=set)

    def extent(self, sheet: str) -> tuple[int, int]:
        """A sheet's last used row and column."""
        self.extents_read = True
        return self.extents[sheet]

    def holds_for(self, found: ResultShapes) -> bool:
        """Whether all that the translation took from here is true of the results."""
        return (
            (found.extents == self.extents or not self.extents_read)
            and all(found.unspilled.get(anchor) == self.unspilled.get(anchor) for anchor in self.spills_read)
            and found.large == self.large
        )
