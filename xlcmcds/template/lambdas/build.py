"""Puts the LAMBDA workbook together.

No dependency of the package can evaluate a named LAMBDA. So the results that the cells cache are kept in
``results.json``, which ``python -m tests.lambdas.shipped`` fills from IronCalc, and a test keeps current.
"""

from __future__ import annotations

import datetime as dt
import io
import json
import zipfile
from importlib.resources import files
from pathlib import Path
from xml.sax.saxutils import quoteattr

import xlsxwriter

from xlcmcds.sheet.saving import replacing
from xlcmcds.template import refuse_other_suffix
from xlcmcds.template.lambdas.about import write_about
from xlcmcds.template.lambdas.carrier import write_functions
from xlcmcds.template.lambdas.definitions import definitions, stored
from xlcmcds.template.lambdas.paper import write_paper
from xlcmcds.template.lambdas.pricer import write_pricer, write_workings
from xlcmcds.template.lambdas.sheet import Results, Sheet, with_spilled_values
from xlcmcds.template.styles import Styles

_SHEETS = {
    "About": write_about,
    "Pricer": write_pricer,
    "Workings": write_workings,
    "Paper": write_paper,
    "Functions": write_functions,
}
_CREATED = dt.datetime(2024, 5, 15)  # fixed, so that every build gives the same bytes


def write_lambda_workbook(path: Path) -> None:
    """Write the workbook with its results, replacing any file at ``path``."""
    refuse_other_suffix(path)
    results = json.loads((files("xlcmcds.template.lambdas") / "results.json").read_text(encoding="utf-8"))
    with replacing(path) as beside:
        beside.write_bytes(workbook_bytes(results))


def workbook_bytes(results: Results) -> bytes:
    """The xlsx file. A formula that has no entry in ``results`` caches a zero."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_urls": False}) as book:
        book.set_properties({"title": "The paper's CMCDS formula", "author": "xlcmcds", "created": _CREATED})
        book.set_size(2800, 1700)
        for definition in definitions():
            book.define_name(definition.name, f"={stored(definition.formula)}")
        styles = Styles(book)
        for name, write in _SHEETS.items():
            write(Sheet(book, styles, name, results))
    return _finished(content)


def _finished(content: io.BytesIO) -> bytes:
    """The file with what XlsxWriter has no way to write."""
    finished = io.BytesIO()
    with zipfile.ZipFile(content) as written, zipfile.ZipFile(finished, "w") as archive:
        for entry in written.infolist():
            part = written.read(entry)
            if entry.filename == "xl/workbook.xml":
                part = _with_descriptions(part)
            elif entry.filename.startswith("xl/worksheets/"):
                part = with_spilled_values(part)
            archive.writestr(entry, part)
    return finished.getvalue()


def _with_descriptions(xml: bytes) -> bytes:
    """Give each name its comment, which Excel shows as the name is typed."""
    for name, description, _ in definitions():
        opening = f'<definedName name="{name}"'
        xml = xml.replace(opening.encode(), f"{opening} comment={quoteattr(description)}".encode())
    return xml
