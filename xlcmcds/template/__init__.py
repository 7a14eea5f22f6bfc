"""Builds the template workbook.

``build`` lists the sheets, each of which is a module in ``sheets``. They write through a ``Page``, and put
the formulas that people need not see on ``Workings``. Read ``cells`` and ``function_tables`` first.
"""

from __future__ import annotations

from pathlib import Path

from xlcmcds.errors import CmcdsError


def write_template(path: Path) -> None:
    """Write the template, a macro-free .xlsx whose cells hold their results, replacing any file at ``path``.

    Raises:
        CmcdsError: The file cannot be written.
    """
    from xlcmcds.template.build import build_template

    build_template(path)


def refuse_other_suffix(path: Path) -> None:
    """Excel will not open a workbook whose name ends as another kind of file's does."""
    if path.suffix.lower() != ".xlsx":
        raise CmcdsError(str(path), "the workbook is an .xlsx file", "Give a name that ends in .xlsx")
