"""Rewriting a formula so that the engine gives it Excel's meaning, and noting what it reads and calls.

Names and tables become addresses. Our functions get a first argument that says which call this is.
"""

from __future__ import annotations

import functools
import itertools
import random
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from xlcmcds import limits
from xlcmcds.hosts.headless.areas import LAST_COLUMN, LAST_ROW, Area
from xlcmcds.hosts.headless.engine.traces import CallSite, ResultShapes, Trace
from xlcmcds.hosts.headless.files.workbook import Formula, FormulaKind, Workbook
from xlcmcds.hosts.headless.formulas import guards, signatures
from xlcmcds.hosts.headless.formulas.builtin_calls import builtin_call, measure
from xlcmcds.hosts.headless.formulas.fragments import Fragment, callback, cells, literal
from xlcmcds.hosts.headless.formulas.operations import operation
from xlcmcds.hosts.headless.formulas.references import BrokenReference, Scope, resolve
from xlcmcds.hosts.headless.formulas.syntax import (
    UNREADABLE,
    Call,
    CannotEvaluateError,
    Expression,
    Leaf,
    Node,
    Role,
    parse,
)
from xlcmcds.hosts.headless.formulas.whole_columns import WholeColumns
from xlcmcds.hosts.wording import WHY
from xlcmcds.sheet.declaration import Returns
from xlcmcds.sheet.functions import FUNCTIONS

_REFERENCE_SETS = {Leaf(Role.OPERATOR, sign) for sign in (",", " ")}
_OVERSIZED = 100_000  # cells: a larger range passed to one of our functions loses its unused part


class Wants(Enum):
    """What the surroundings of an expression make of a range.

    An array formula takes every range whole. In a plain formula, a range that stands where one value is due
    is cut to the formula's own row or column, which Excel calls implicit intersection. An array, as in
    ``SUM(LARGE(A1:A9,{1,2}))``, is not cut until it is the formula's result.
    """

    ARRAYS = auto()
    RANGE = auto()  # a bare range is taken whole, but an operator wants one value
    ONE_VALUE = auto()


def _is_operator(node: Node) -> bool:
    return isinstance(node, Leaf) and node.role is Role.OPERATOR


@dataclass
class Translator:
    """Translates one formula.

    Attributes:
        sites: The calls into Python of all the formulas of an evaluation. This formula's are appended.
        trace: Filled with what the formula reads and calls.
        unknown: Filled with the functions and features in it that cannot be evaluated.
    """

    workbook: Workbook
    shapes: ResultShapes
    sites: list[CallSite]
    formula: Formula
    trace: Trace = field(default_factory=Trace)
    unknown: set[str] = field(default_factory=set)
    _draws: list[str] = field(default_factory=list)  # the random functions called so far

    def translate(self) -> str:
        """The formula for the engine. Functions that it lacks are noted in ``unknown``."""
        formula = self.formula
        if formula.kind is FormulaKind.DATA_TABLE:
            raise CannotEvaluateError("a what-if data table")
        wants = Wants.ONE_VALUE if formula.kind is FormulaKind.PLAIN else Wants.ARRAYS
        nodes, scope = parse(formula.text), Scope(formula.stored.corner, formula.shift)

        def once() -> str:
            self._draws = []
            result = self._columns.cut(self._expression(nodes, scope, wants, ends_formula=True))
            return (self._one_value(result) if wants is Wants.ONE_VALUE else result).text

        text = once()
        if self._columns.start_again():
            text = once()
        if self._columns.blanks_may_count:
            self._columns.spare += 1
            return callback("AGREED", self._site, text, once())
        return text

    @functools.cached_property
    def _columns(self) -> WholeColumns:
        return WholeColumns(self.shapes)

    @functools.cached_property
    def _site(self) -> int:
        """The number by which callbacks, other than those of our functions, know this formula."""
        return self._number(CallSite("", self.formula))

    def area(self) -> Area | None:
        """The cells that the formula names, or None if it is no reference."""
        text = self.formula.text
        if not text or isinstance(
            resolve(self.workbook, text, Scope(self.formula.stored.corner)), BrokenReference
        ):
            return None
        fragment = self._reference(text, Scope(self.formula.stored.corner))
        if fragment.area is None or fragment.text.endswith("#"):
            raise CannotEvaluateError("a name that is a formula")
        return fragment.area

    def _expression(
        self, nodes: Expression, scope: Scope, wants: Wants, ends_formula: bool = False
    ) -> Fragment:
        if not nodes:
            return Fragment("")
        if len(nodes) == 1:
            return self._operand(nodes[0], scope, wants)
        if _REFERENCE_SETS.intersection(node for node in nodes if _is_operator(node)):
            raise CannotEvaluateError("a union or intersection of ranges")
        if any(not _is_operator(a) and not _is_operator(b) for a, b in itertools.pairwise(nodes)):
            raise CannotEvaluateError("LAMBDA")
        wants = Wants.ARRAYS if wants is Wants.ARRAYS else Wants.ONE_VALUE
        fragments = [self._columns.cut(self._operand(node, scope, wants)) for node in nodes]
        return operation(fragments, self._site, ends_formula)

    def _operand(self, node: Node, scope: Scope, wants: Wants) -> Fragment:
        if isinstance(node, Call):
            fragment = self._call(node, scope, wants)
        elif node.role is Role.REFERENCE:
            fragment = self._reference(node.text, scope)
        else:
            fragment = (
                literal(node.text)
                if node.role is Role.LITERAL
                else Fragment(node.text, node.role is Role.ARRAY)
            )
        is_range = fragment.area is not None or fragment.reference
        return self._one_value(fragment) if wants is Wants.ONE_VALUE and is_range else fragment

    def _reference(self, text: str, scope: Scope) -> Fragment:
        if text.lower() in scope.variables:
            return Fragment(text, scope.variables[text.lower()], reference=True)
        target = resolve(self.workbook, text, scope)
        if isinstance(target, Area):
            self.trace.reads.append(target)
            typed = self.workbook.sheets[target.sheet.lower()].constants.get((target.top, target.left))
            return replace(cells(target), gives=float if target.size == 1 and type(typed) is float else None)
        if isinstance(target, BrokenReference):
            self.trace.broken.append(target)
            return Fragment(target.code)
        return _bracketed(self._expression(*target, Wants.ARRAYS))

    def _one_value(self, fragment: Fragment) -> Fragment:
        """Implicit intersection: the cell of a range in the formula's row or column, or an array's first."""
        if not fragment.array:
            return fragment
        area, here = fragment.area, self.formula.stored
        if area is None or area.size == 1:  # the engine's @ would turn a blank cell into 0
            text = fragment.text
            return Fragment(f"IF(IFERROR(ROWS({text})*COLUMNS({text}),1)=1,{text},@({text}))")
        row = area.top if area.height == 1 else here.top
        column = area.left if area.width == 1 else here.left
        cell = Area.at(area.sheet, row, column)
        if area.joined(cell) == area:
            return cells(cell)
        reason = f"{area} is used where one value is due. Give one cell, or enter the formula as an array."
        self.trace.broken.append(BrokenReference("#VALUE!", reason))
        return Fragment("#VALUE!")

    def _call(self, call: Call, scope: Scope, wants: Wants) -> Fragment:
        name, arguments = call.name, call.arguments
        if name in FUNCTIONS:
            return self._ours(call, scope)
        match name, len(arguments):
            case "", 1:
                return _bracketed(self._expression(arguments[0], scope, wants))
            case "", _:
                raise CannotEvaluateError("a union or intersection of ranges")
            case ":", 2:
                return self._range(arguments, scope)
            case "SINGLE", 1:
                return self._one_value(self._expression(arguments[0], scope, Wants.ARRAYS))
            case "ANCHORARRAY", 1:
                return self._spill(self._expression(arguments[0], scope, Wants.ARRAYS))
            case "LET", count if count % 2:
                return self._let(arguments, scope)
            case "ROW" | "COLUMN" | "ROWS" | "COLUMNS", 0 | 1:
                return self._position(call, scope)
        return self._builtin(call, scope, wants)

    def _ours(self, call: Call, scope: Scope) -> Fragment:
        site = CallSite(call.name, self.formula)
        outer = self.trace
        if call.name == WHY:  # it tells of an error, and does not take it on
            self.trace = site.asked_about
        texts = []
        for argument in call.arguments:
            fragment = (
                self._expression(argument, scope, Wants.ARRAYS) if argument else Fragment(callback("BLANK"))
            )
            site.areas.append(fragment.area)
            if fragment.area and fragment.area.size > _OVERSIZED:
                used = fragment.area.cut(*self.shapes.extent(fragment.area.sheet))
                if used.size > limits.TABLE_CELLS:
                    raise CannotEvaluateError(f"a range of over {limits.TABLE_CELLS:,} cells")
                fragment = cells(used)
            texts.append(fragment.text)
        self.trace = outer
        self.trace.calls.append(site)
        returns = FUNCTIONS[call.name].returns
        return Fragment(
            callback("CALL", self._number(site), *texts), returns in (Returns.TABLE, Returns.NUMBERS)
        )

    def _number(self, site: CallSite) -> int:
        self.sites.append(site)
        return len(self.sites) - 1

    def _range(self, ends: tuple[Expression, ...], scope: Scope) -> Fragment:
        before = len(self.trace.reads)
        first, last = (self._expression(end, scope, Wants.ARRAYS) for end in ends)
        if any(isinstance(node, Call) and node.name == "XLOOKUP" for end in ends for node in end):
            self.unknown.add("XLOOKUP as an end of a range")
        if reads := self.trace.reads[before:]:
            self.trace.reads.append(reads[0].joined(*(a for a in reads if a.sheet == reads[0].sheet)))
        if first.area and last.area and "#" not in first.text + last.text:
            same_sheet = first.area.sheet == last.area.sheet
            return cells(first.area.joined(last.area)) if same_sheet else Fragment("#VALUE!")
        # Bare, such a range is #REF! to the engine wherever its values are due.
        return Fragment(f"INDEX({first.text}:{last.text},0,0)", array=True, reference=True)

    def _spill(self, anchor: Fragment) -> Fragment:
        if anchor.area is None:
            raise CannotEvaluateError("a # after anything but a cell")
        self.shapes.spills_read.add(anchor.area)
        if anchor.area in self.shapes.unspilled:  # the engine would give #REF!
            return cells(self.shapes.unspilled[anchor.area])
        return Fragment(f"{anchor.text}#", array=True, area=anchor.area)

    def _let(self, arguments: tuple[Expression, ...], scope: Scope) -> Fragment:
        texts = []
        for name, value in zip(arguments[:-1:2], arguments[1::2], strict=True):
            if len(name) != 1 or not isinstance(name[0], Leaf):
                raise CannotEvaluateError(UNREADABLE)
            fragment = self._columns.cut(self._expression(value, scope, Wants.ARRAYS))
            texts += [name[0].text, fragment.text]
            scope = replace(scope, variables={**scope.variables, name[0].text.lower(): fragment.array})
        result = self._expression(arguments[-1], scope, Wants.ARRAYS)
        return Fragment(f"LET({','.join([*texts, result.text])})", result.array)

    def _position(self, call: Call, scope: Scope) -> Fragment:
        """ROW, COLUMN, ROWS and COLUMNS. The engine's first two give one number even for a range."""
        before, here = len(self.trace.reads), self.formula.stored
        if call.arguments:
            fragment = self._expression(call.arguments[0], scope, Wants.ARRAYS)
        else:
            fragment = cells(here if self.formula.kind is FormulaKind.FIXED else here.corner)
        down = call.name.startswith("ROW")
        first: int | str = measure("ROW" if down else "COLUMN", fragment)
        count: int | str = measure("ROWS" if down else "COLUMNS", fragment)
        if (area := fragment.area) and not fragment.text.endswith("#"):
            if call.name in ("ROW", "COLUMN"):
                area = self._columns.cut(fragment).area or area
            first, count = (area.top, area.height) if down else (area.left, area.width)
            if not self.shapes.spills_read.intersection(self.trace.reads[before:]):
                del self.trace.reads[before:]  # the values do not matter, so there is no loop through them
            elif area.size == 1 and call.name.endswith("S"):
                count = guards.unless_blocked(area.quoted)
        if call.name.endswith("S"):
            return Fragment(str(count), gives=float)
        if count == 1 or not fragment.array:
            return Fragment(str(first), gives=float)
        return Fragment(
            f"SEQUENCE({count},1,{first})" if down else f"SEQUENCE(1,{count},{first})", array=True
        )

    def _builtin(self, call: Call, scope: Scope, wants: Wants) -> Fragment:
        name, count = call.name, len(call.arguments)
        signature = signatures.SIGNATURES.get(name)
        if signature is None or not signature.accepts(count):
            self.unknown.add(f"{name} with {count} arguments" if signature else name)
            for argument in call.arguments:  # they may hold more that cannot be evaluated
                self._expression(argument, scope, Wants.ARRAYS)
            return Fragment("#NAME?")
        before = len(self.trace.reads)
        whole = [
            self._expression(argument, scope, _wanted_by(name, signature.kind(position), wants))
            for position, argument in enumerate(call.arguments)
        ]
        if name in signatures.TAKES_FIRST_OF_ARRAY and wants is not Wants.ARRAYS:
            whole = [self._one_value(a) if signature.takes_one_value(i) else a for i, a in enumerate(whole)]
        self._check_builtin(name, whole, self.trace.reads[before:])
        if name == "RAND":  # the engine draws the same number for every call in a cell
            return literal(repr(random.Random(f"{self.formula.stored} {len(self._draws)}").random()))
        if name == "INDIRECT":
            # Its own site, as the trace to which it adds its target differs inside each CMCDS_WHY.
            site = self._number(CallSite("", self.formula, asked_about=self.trace))
            whole = [replace(whole[0], text=callback("LOCATE", site, whole[0].text), area=None)]
        if name in ("SUMIF", "AVERAGEIF") and count == 3:
            whole[2] = self._sized_like(whole[2], whole[0])
        return self._columns.call(name, whole, lambda name, cut: builtin_call(name, cut, self._site))

    def _sized_like(self, summed: Fragment, keys: Fragment) -> Fragment:
        """SUMIF takes only the corner of the range that it sums, and the size from the other."""
        if summed.area is None or keys.area is None or summed.text.endswith("#") or keys.text.endswith("#"):
            return summed
        area = Area.at(*summed.area[:3], keys.area.height, keys.area.width).cut(LAST_ROW, LAST_COLUMN)
        self.trace.reads.append(area)
        return cells(area)

    def _check_builtin(self, name: str, arguments: list[Fragment], reads: list[Area]) -> None:
        """Note the forms of a function that cannot be evaluated, and the cells that it may reach."""
        if name == "INDIRECT" and [each.text for each in arguments[1:]] not in ([], ["TRUE"], ["1"]):
            self.unknown.add("INDIRECT in R1C1 style")
        elif name in ("INDIRECT", "OFFSET") and any(each.array for each in arguments[name == "OFFSET" :]):
            self.unknown.add(f"{name} by an array")
        elif name.startswith("RAND"):
            self._draws.append(name)
            if len(self._draws) - self._draws.count("RAND") > 1:
                self.unknown.add("RANDBETWEEN or RANDARRAY twice in a formula")
        elif name == "OFFSET":
            sheet = arguments[0].area.sheet if arguments[0].area else self.formula.stored.sheet
            self.trace.may_read.append(Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN))
        elif name in ("SUBTOTAL", "AGGREGATE"):
            computed = any(each.reference for each in arguments)  # so it may reach any row
            for area in reads or [self.formula.stored] * computed:
                sheet_read = self.workbook.sheets[area.sheet.lower()]
                if any(computed or area.top <= row <= area.bottom for row in sheet_read.hidden_rows):
                    self.unknown.add(f"{name} over hidden rows")
                if name == "AGGREGATE" and any(area.joined(each) == area for each in sheet_read.subtotals):
                    self.unknown.add("AGGREGATE over other subtotals")


def _bracketed(fragment: Fragment) -> Fragment:
    return fragment if fragment.area else replace(fragment, text=f"({fragment.text})")


def _wanted_by(name: str, kind: str, outside: Wants) -> Wants:
    """What a function makes of a range that is given as an argument of this kind."""
    if outside is Wants.ARRAYS or (kind == "r" and name in signatures.HANDS_ON):
        return outside
    return Wants.RANGE if kind == "a" else Wants.ARRAYS if kind in "rzw" else Wants.ONE_VALUE
