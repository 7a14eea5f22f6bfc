"""One evaluation of every formula of a workbook."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import formualizer as fz

from xlcmcds.errors import CmcdsError
from xlcmcds.hosts.headless import mends
from xlcmcds.hosts.headless.areas import LAST_COLUMN, LAST_ROW, Area, AreaIndex, parse_area
from xlcmcds.hosts.headless.engine import callbacks
from xlcmcds.hosts.headless.engine.traces import CallSite, Result, ResultShapes, Trace
from xlcmcds.hosts.headless.engine.values import (
    EngineValue,
    as_rows,
    error,
    from_engine,
    new_engine,
    put_values,
    rows_from_engine,
    to_engine,
)
from xlcmcds.hosts.headless.files.workbook import Formula, FormulaKind, Value, Workbook
from xlcmcds.hosts.headless.formulas.syntax import UNREADABLE, CannotEvaluateError
from xlcmcds.hosts.headless.formulas.translation import Translator
from xlcmcds.hosts.wording import WHY
from xlcmcds.sheet.calls import call
from xlcmcds.sheet.cells import CellError

_ENGINE_SPILL = 10_000  # cells: it refuses more, so the next evaluation gets a larger result as constants
_SCRATCH = "[scratch]"  # no real sheet has brackets in its name
_PULSE = Area.at(_SCRATCH, 2, 1)  # every formula reads it, so writing to it has them all evaluated again
_MOST_PASSES = 100
_OUT_OF_ROUNDS = "did not converge"
_UNSETTLED = "an array depends on its own cells, or on too long a chain of other arrays"


@dataclass(frozen=True)
class Verdict:
    """The error that a formula shows in place of being evaluated. ``lacking`` is what recalc cannot do."""

    code: str
    reason: str
    lacking: tuple[str, ...] = ()


def cannot_evaluate(*lacking: str) -> Verdict:
    """The verdict on a formula that uses these functions or features."""
    return Verdict("#NAME?", f"recalc cannot evaluate {' or '.join(lacking)}. Use Excel or Calc.", lacking)


class Evaluation:
    """Every formula of a workbook, translated and evaluated. Creating the object does the work.

    Args:
        shapes: How far the results are assumed to reach.
        verdicts: Formulas that are not to be evaluated. Those that turn out to need one are added.
        answers: What each formula's calls of CMCDS_WHY say, by their order in it, if they meet an error.
    """

    def __init__(
        self,
        workbook: Workbook,
        shapes: ResultShapes,
        verdicts: Mapping[Formula, Verdict],
        answers: Mapping[tuple[Formula, int], str],
    ) -> None:
        self.workbook = workbook
        self.shapes = shapes
        self.verdicts = dict(verdicts)
        self.traces: dict[Formula, Trace] = {}
        self.sites: list[CallSite] = []
        self.array_sizes: dict[Formula, tuple[int, int]] = {}  # before a fixed range cuts or pads them
        self._answers = answers
        self._formulas = list(workbook.formulas)
        self._large: dict[Formula, Result] = {}
        self._each_gave: dict[str, EngineValue] = {}
        self._refused: dict[Formula, str] = {}  # what callbacks could not evaluate, in the latest pass
        self._rising: dict[str, bool] = {}  # by address, for the latest pass
        self._fault: BaseException | None = None
        self._engine = new_engine(workbook.date1904)
        self._register()
        self._load()
        self.results = self._settled_results()
        self.verdicts |= {formula: cannot_evaluate(what) for formula, what in self._refused.items()}

    def read(self, text: str) -> list[list[Value]]:
        """The values of an address or a defined name. Without a sheet, an address is on the first one."""
        home = Area.at(next(iter(self.workbook.sheets.values())).name, 1, 1)
        # Any spill may be asked about now, and not only those that the formulas read.
        translated = Translator(
            self.workbook, self.found_shapes, self.sites, Formula(text, FormulaKind.DYNAMIC, home)
        )
        source = translated.translate()
        if translated.unknown:
            raise CannotEvaluateError(*sorted(translated.unknown))
        self._captured: EngineValue = None
        self._engine.set_formula(_SCRATCH, 1, 1, f"={callbacks.PREFIX}CAPTURE({source})")
        outcome = self._run(lambda: self._engine.evaluate_cell(_SCRATCH, 1, 1))
        if translated.formula in self._refused:
            raise CannotEvaluateError(self._refused[translated.formula])
        return rows_from_engine(self._captured if outcome is True else outcome)

    @functools.cached_property
    def found_shapes(self) -> ResultShapes:
        """How far the results do reach."""
        extents = dict(self.shapes.extents)
        for result in self.results.values():
            bottom, right = extents[result.area.sheet]
            extents[result.area.sheet] = (max(bottom, result.area.bottom), max(right, result.area.right))
        arrays = (
            result.area for formula, result in self.results.items() if formula.kind is not FormulaKind.PLAIN
        )
        unspilled = {area.corner: area for area in arrays if not 1 < area.size <= _ENGINE_SPILL}
        return ResultShapes(extents, unspilled, self._large)

    def question(self, site: CallSite) -> tuple[Formula, int]:
        """A name for a call of CMCDS_WHY that is the same in every evaluation."""
        calls = self.traces[site.formula].calls
        return site.formula, calls.index(site) if site in calls else -1

    def _settled_results(self) -> dict[Formula, Result]:
        """Evaluate every formula again and again, until a pass changes nothing.

        The engine does not know that a range depends on an array unless it holds the array's first cell, nor
        what OFFSET or INDIRECT will read. It runs such a formula too early, and again later. But a lookup
        then answers from an index of the cells as they first were, which only an edit discards. A pass that
        starts with an edit and changes nothing has read final values alone.
        """
        results = None
        for _ in range(_MOST_PASSES):
            self._start_pass()
            self._engine.set_value(_PULSE.sheet, _PULSE.top, _PULSE.left, True)
            self._evaluate()
            before, results = results, {formula: self._result(formula) for formula in self._formulas}
            if results == before:
                return results
        raise CannotEvaluateError(_UNSETTLED)

    def _start_pass(self) -> None:
        """Forget what the last pass met. A call in a branch that is no longer taken would not correct it."""
        self._refused.clear()
        self._rising.clear()
        for site in self.sites:
            site.error_given, site.failure, site.bad_cells = None, None, {}

    def _evaluate(self) -> None:
        """The engine gives up after following five arrays in a chain, but goes on from there if asked."""
        for _ in range(_MOST_PASSES):
            try:
                self._run(self._engine.evaluate_all)
            except CannotEvaluateError as obstacle:
                if _OUT_OF_ROUNDS not in str(obstacle):
                    raise
            else:
                return
        raise CannotEvaluateError(_UNSETTLED)

    def _register(self) -> None:
        date1904 = self.workbook.date1904
        may_refuse: dict[str, Callable[..., EngineValue]] = {  # their calls start with a site's number
            "AGREED": lambda _, *results: callbacks.agreed(*results),
            "ARE.PLAIN": lambda _, *criteria: mends.criteria.are_plain(date1904, *criteria),
            "AS": lambda _, kind, raw: callbacks.as_kind(date1904, kind, raw),
            "LOCATE": self._locate,
            "MEND": lambda _, name, *arguments: mends.run(name, date1904, *arguments),
        }
        functions: dict[str, Callable[..., EngineValue]] = {
            "ARRAY": self._array,
            "BLANK": lambda: None,
            "CALL": self._call,
            "CAPTURE": self._capture,
            "DIGITS": callbacks.digits,
            "EACH": self._each,
            "ERROR.TYPE": callbacks.error_type,
            "LAST.SUM": callbacks.last_sum,
            "ORDER": functools.partial(callbacks.mapped, mends.text.as_ordered),
            "RISING": self._is_rising,
            "PAD": callbacks.pad,
            "SKIP.ERRORS": callbacks.skip_errors,
            **{name: functools.partial(self._or_refuse, each) for name, each in may_refuse.items()},
        }
        for name, function in functions.items():
            self._engine.register_function(
                callbacks.PREFIX + name, functools.partial(self._guarded, function)
            )

    def _load(self) -> None:
        self._engine.add_sheet(_SCRATCH)
        for sheet in self.workbook.sheets.values():
            self._engine.add_sheet(sheet.name)
            put_values(self._engine, sheet.name, sheet.constants)
        for result in self.shapes.large.values():
            put_values(self._engine, result.area.sheet, dict(itertools.islice(result.cells(), 1, None)))
        for number, formula in enumerate(self._formulas):
            text, area = self._translate(formula), formula.stored
            if formula.kind is not FormulaKind.PLAIN:
                text = f"{callbacks.PREFIX}ARRAY({number},{text})"
            self._engine.set_formula(area.sheet, area.top, area.left, f"=IF({_PULSE.quoted},{text})")

    def _translate(self, formula: Formula) -> str:
        translator = Translator(self.workbook, self.shapes, self.sites, formula)
        self.traces[formula] = translator.trace
        if formula not in self.verdicts:
            try:
                text = translator.translate()
                fz.parse(f"={text}")
            except CannotEvaluateError as obstacle:
                translator.unknown.add(str(obstacle))
            except (fz.ParserError, RecursionError):
                translator.unknown.add(UNREADABLE)
            if not translator.unknown:
                return text
            self.verdicts[formula] = cannot_evaluate(*sorted(translator.unknown))
        return self.verdicts[formula].code

    def _run(self, work: Callable[[], EngineValue]) -> EngineValue:
        """The engine turns what a callback raises into #VALUE!, so keep Ctrl+C out of its thread."""
        with ThreadPoolExecutor(1) as pool:
            try:
                outcome = pool.submit(work).result()
            except fz.ExcelEvaluationError as failure:
                raise self._fault or CannotEvaluateError(str(failure)) from None
            except BaseException:
                self._engine.cancel()
                raise
        if self._fault:
            raise self._fault
        return outcome

    def _guarded(self, function: Callable[..., EngineValue], *arguments: EngineValue) -> EngineValue:
        """Run a callback, and keep any exception for ``_run`` to raise, since the engine would hide it."""
        try:
            return function(*arguments)
        except BaseException as fault:
            self._fault = self._fault or fault
            self._engine.cancel()
            raise

    def _or_refuse(
        self, function: Callable[..., EngineValue], number: float, *raws: EngineValue
    ) -> EngineValue:
        """Run a callback. If it cannot be sure of Excel's value, withhold the whole formula's."""
        site = self.sites[int(number)]
        try:
            return function(site, *raws)
        except CannotEvaluateError as obstacle:
            self._refused.setdefault(site.formula, str(obstacle))
            return error("#NAME?")

    def _call(self, number: float, *raws: EngineValue) -> EngineValue:
        """Run one of our worksheet functions for the call site with this number."""
        site = self.sites[int(number)]
        tables = [rows_from_engine(raw) for raw in raws]
        codes = (cell.code for rows in tables for row in rows for cell in row if isinstance(cell, CellError))
        site.error_given, site.failure, site.bad_cells = next(codes, None), None, {}
        if site.name == WHY and len(raws) == 1 and site.formula in self.traces:
            return self._answers.get(self.question(site), "") if site.error_given else ""
        arguments = [rows if len(rows) * len(rows[0]) > 1 else rows[0][0] for rows in tables]
        addresses = [area and str(area) for area in site.areas]
        try:
            table = call(site.name, arguments, date1904=self.workbook.date1904, addresses=addresses)
        except CmcdsError as failure:
            site.failure = failure
            return error(failure.code)
        site.bad_cells = {
            (row, column): cell
            for row, cells in enumerate(table)
            for column, cell in enumerate(cells)
            if isinstance(cell, CellError)
        }
        return callbacks.spill([[to_engine(cell) for cell in row] for row in table])

    def _each(self, *arguments: EngineValue) -> EngineValue:
        """``callbacks.each``, cached because it is slow and every pass repeats it."""
        if test := callbacks.TYPE_TESTS.get(arguments[0]):
            return callbacks.spill(callbacks.mapped(test, arguments[1]))
        key = repr(arguments)
        if key not in self._each_gave:
            self._each_gave[key] = callbacks.each(self.workbook.date1904, *arguments)
        return self._each_gave[key]

    def _array(self, number: float, raw: EngineValue) -> EngineValue:
        """What an array formula leaves in the engine."""
        formula = self._formulas[int(number)]
        here = formula.stored
        self.array_sizes[formula] = len(as_rows(raw)), len(as_rows(raw)[0])
        shown = callbacks.spill(
            raw if formula.kind is FormulaKind.DYNAMIC else callbacks.pad(here.height, here.width, raw)
        )
        rows = as_rows(shown)
        area = Area.at(here.sheet, here.top, here.left, len(rows), len(rows[0]))
        self._large.pop(formula, None)
        if area.size <= _ENGINE_SPILL:
            return shown
        if not self._has_room(area):
            return error("#SPILL!")
        self._large[formula] = Result(area, rows_from_engine(rows))
        return rows[0][0]

    def _has_room(self, area: Area) -> bool:
        sheet = self.workbook.sheets[area.sheet.lower()]
        others = [result.area for result in self._large.values()]
        return (
            area == area.cut(LAST_ROW, LAST_COLUMN)
            and not AreaIndex((other, other) for other in others).overlapping(area)
            and (sheet.constants.keys() | sheet.formulas.keys()).isdisjoint(
                itertools.islice(area.cells(), 1, None)
            )
        )

    def _locate(self, site: CallSite, text: EngineValue) -> EngineValue:
        """The address that INDIRECT is to read. The engine knows no names."""
        if not isinstance(text, str):
            return text
        here = Formula(text, FormulaKind.DYNAMIC, site.formula.stored)
        try:
            area = Translator(self.workbook, self.shapes, [], here).area()
        except CannotEvaluateError as obstacle:
            raise CannotEvaluateError(f"INDIRECT of {obstacle}") from None
        if area is None:
            return error("#REF!")
        site.asked_about.reads.append(area)
        return area.quoted

    def _is_rising(self, address: str, *values: EngineValue) -> EngineValue:
        """Whether a lookup's keys rise. It gives #N/A until it has been shown them, which is once a pass."""
        if values:
            self._rising[address] = mends.lookups.are_rising(as_rows(values[0]))
        return self._rising.get(address, error("#N/A"))

    def _capture(self, raw: EngineValue) -> bool:
        self._captured = raw
        return True

    def _result(self, formula: Formula) -> Result:
        if formula in self._large:
            return self._large[formula]
        area = formula.stored
        if formula.kind is not FormulaKind.PLAIN:
            spill = self._engine.inspect_cell(area.corner.quoted, include_values=False).cell.spill
            if spill is not None and spill.extent is not None:
                area = parse_area(area.sheet, spill.extent.rpartition("!")[2]) or area
            else:
                value = from_engine(self._engine.get_value(area.sheet, area.top, area.left))
                area = area.corner if formula.kind is FormulaKind.DYNAMIC else area
                return Result(area, [[value] * area.width for _ in range(area.height)])
        columns = range(area.left, area.right + 1)
        rows = [
            [from_engine(self._engine.get_value(area.sheet, row, column)) for column in columns]
            for row in range(area.top, area.bottom + 1)
        ]
        return Result(area, rows)
