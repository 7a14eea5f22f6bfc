"""Evaluating a workbook until nothing that one evaluation finds out would change the next."""

from __future__ import annotations

import contextlib
import gc
import itertools
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from xlcmcds.errors import CmcdsError
from xlcmcds.hosts.headless.areas import AreaIndex
from xlcmcds.hosts.headless.engine.evaluation import Evaluation, Verdict, cannot_evaluate
from xlcmcds.hosts.headless.engine.traces import ResultShapes
from xlcmcds.hosts.headless.engine.values import CIRCULAR, GAVE_UP
from xlcmcds.hosts.headless.files.charts import refresh_charts
from xlcmcds.hosts.headless.files.workbook import Formula, FormulaKind, Workbook, read_workbook
from xlcmcds.hosts.headless.files.writing import write_results
from xlcmcds.hosts.headless.formulas.syntax import CannotEvaluateError
from xlcmcds.hosts.headless.reasons import Reasons
from xlcmcds.hosts.headless.report import Failure, Report
from xlcmcds.hosts.headless.saved_values import changed_values
from xlcmcds.hosts.wording import WHY
from xlcmcds.sheet.saving import replacing

_MOST_EVALUATIONS = 20  # a sound workbook needs one, and one with errors two or three
_LOOP = Verdict("#REF!", "It is part of a circular reference, or reads one.", ("a circular reference",))


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Python looks for garbage after every 700 new objects, and a workbook is a great many that all last."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and 100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def recalculate_file(source: Path, target: Path) -> Report:
    workbook = read_workbook(source)
    _refuse_unfit_target(source, target)
    try:
        evaluation, reasons = _settle(workbook)
    except CannotEvaluateError as obstacle:
        raise CmcdsError(str(source), f"recalc cannot evaluate it: {obstacle}", "Use Excel or Calc") from None
    write_results(evaluation)
    refresh_charts(evaluation)
    unsupported = tuple(sorted({what for each in evaluation.verdicts.values() for what in each.lacking}))
    in_place = target.exists() and target.samefile(source)
    changed = tuple(map(str, changed_values(evaluation)))
    original = _keep_a_copy(source) if changed and in_place else None
    workbook.package.save(target)
    return Report(
        failures=tuple(Failure(str(fault.area), fault.code, reasons.of(fault)) for fault in reasons.failures),
        unsupported=unsupported,
        original=original,
        changed=changed,
        formulas=len(evaluation.results),
        _evaluation=evaluation,
    )


def _keep_a_copy(source: Path) -> Path:
    """What Excel last computed, or a terminal last gave, may exist nowhere else."""
    names = (source.with_stem(f"{source.stem}.before-recalc-{number}") for number in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    with replacing(copy) as beside:
        shutil.copy2(source, beside)
    return copy


def _refuse_unfit_target(source: Path, target: Path) -> None:
    if target.suffix.lower() != source.suffix.lower():
        raise CmcdsError(
            str(target),
            f"recalc does not change a file's type from {source.suffix}",
            "Keep the name's ending",
        )
    for path in (target, Path(os.path.realpath(target))):  # the lock lies beside the name that was opened
        for lock in (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")):
            if os.path.exists(lock):
                raise CmcdsError(
                    str(target),
                    "the file is locked: Excel or Calc has it open",
                    f"Close it, or write to another file with -o. If it is not open, delete {lock}",
                )


def _settle(workbook: Workbook) -> tuple[Evaluation, Reasons]:
    """Evaluate until an evaluation confirms all that it assumed.

    It assumes how far arrays spill, which formulas cannot be evaluated, and what CMCDS_WHY says. Each of
    these is known only after evaluating, and can change the results.
    """
    shapes = ResultShapes({sheet.name: _extent(workbook, key) for key, sheet in workbook.sheets.items()})
    verdicts: dict[Formula, Verdict] = {}
    answers: dict[tuple[Formula, int], str] = {}
    for _ in range(1, _MOST_EVALUATIONS):
        evaluation = Evaluation(workbook, shapes, verdicts, answers)
        found = evaluation.found_shapes
        if shapes.holds_for(found):
            reasons = Reasons(evaluation)
            asked = (site for site in evaluation.sites if site.name == WHY and site.error_given)
            new_answers = {evaluation.question(site): reasons.answer(site) for site in asked}
            new_verdicts = _verdicts(evaluation, reasons)
            if new_verdicts == verdicts and new_answers == answers:
                return evaluation, reasons
            verdicts, answers = new_verdicts, new_answers
        shapes = ResultShapes(found.extents, found.unspilled, found.large)
    raise CannotEvaluateError("its spills or its calls of CMCDS_WHY keep changing one another")


def _extent(workbook: Workbook, key: str) -> tuple[int, int]:
    sheet = workbook.sheets[key]
    places = [(1, 1), *sheet.constants, *((f.stored.bottom, f.stored.right) for f in sheet.formulas.values())]
    return max(row for row, _ in places), max(column for _, column in places)


def _verdicts(evaluation: Evaluation, reasons: Reasons) -> dict[Formula, Verdict]:
    verdicts = dict(evaluation.verdicts)
    for fault in reasons.faults:
        if fault.formula is not None and fault.code in (CIRCULAR, GAVE_UP):
            verdicts[fault.formula] = (
                _LOOP if fault.code == CIRCULAR else cannot_evaluate("a formula's syntax")
            )
    _pass_on(verdicts, evaluation)
    workbook = evaluation.workbook
    fixed = [area for sheet in workbook.sheets.values() for area in sheet.merged]
    obstacles = AreaIndex((area, area) for area in fixed + [table.area for table in workbook.tables.values()])
    for formula, result in evaluation.results.items():
        spills = formula.kind is FormulaKind.DYNAMIC and result.area.size > 1
        if spills and (in_the_way := obstacles.overlapping(result.area)):
            reason = (
                f"Its result cannot spill into the merged cells or table at {in_the_way[0]}. Move either."
            )
            verdicts.setdefault(formula, Verdict("#SPILL!", reason))
    return verdicts


def _pass_on(verdicts: dict[Formula, Verdict], evaluation: Evaluation) -> None:
    """Withhold the value of every formula that reads one that has none here but would have in Excel.

    Left to the engine, ``IFERROR(A1,0)`` or ``COUNT(A:A)`` would turn such a cell into a plausible number.
    """
    waiting = [(formula, formula) for formula, verdict in verdicts.items() if verdict.lacking]
    if not waiting:
        return
    traces = evaluation.traces.items()
    readers = AreaIndex((area, formula) for formula, trace in traces for area in trace.reads + trace.may_read)
    while waiting:
        formula, origin = waiting.pop()
        first = verdicts[origin]
        for reader in readers.overlapping(formula.stored.joined(evaluation.results[formula].area)):
            if reader not in verdicts:
                reason = f"It depends on {origin.stored.corner}. {first.reason}"
                verdicts[reader] = Verdict(first.code, reason, first.lacking)
                waiting.append((reader, origin))
