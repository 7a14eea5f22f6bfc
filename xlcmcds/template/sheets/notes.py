"""Notes: all that the reviews of the deal and of the book would have you look at."""

from __future__ import annotations

from xlcmcds.template.cells import Check, Field, first_text
from xlcmcds.template.function_tables import FunctionTable, write_table
from xlcmcds.template.page import ROW_HEIGHT, Page
from xlcmcds.template.sheets.deal.inputs import DEAL
from xlcmcds.template.sheets.trades import BOOK, HAS_TRADES
from xlcmcds.template.styles import GENERAL, Look
from xlcmcds.template.workings import Workings

_ROOM = 30
_CLEAN = "Nothing to query."
_LEVELS = "Error: a trade has no price. Warning: a result may be wrong. Info: the usual reading was taken."
REVIEW = FunctionTable(
    "review",
    f"IF(ISERROR(trial_price),trial_price,CMCDS_REVIEW({DEAL},priced_participation,terms_quadrature))",
    _ROOM + 1,
    dict.fromkeys(["Level", "Note"], GENERAL),
    cure="",
    named=("Level", "Note"),
    earlier_reason="deal_reason",
)
BOOK_REVIEW = FunctionTable(
    "book_review",
    f"CMCDS_BOOK_REVIEW({BOOK})",
    _ROOM + 1,
    dict.fromkeys(["Level", "Note", "Id", "Name"], GENERAL),
    cure="",
    named=("Level", "Note", "Id", "Name"),
    wanted=HAS_TRADES,
    earlier_reason="book_message",
)


def _count(review: FunctionTable) -> str:
    """The name of the cell that counts a review's notes."""
    return f"{review.name}_count"


def _plus(count: str) -> str:
    """A formula for "+" if a review's count has outgrown its room, past which no formula can see."""
    return f'IF({count}>{_ROOM},"+","")'


def write(page: Page, workings: Workings) -> list[Check]:
    purpose = "What was assumed, left out or extrapolated. While there is a note, the banner is amber."
    page.begin("Notes", purpose, [12, 26, 70, 46], "E1")
    for review, title in ((REVIEW, "The deal's review"), (BOOK_REVIEW, "The book's review")):
        write_table(workings, review, title)
        count = f'=IF(IFERROR(INDEX({review.part("Level")},2)="OK",TRUE),0,MAX(0,{review.rows}-1))'
        workings.values(f"{title}: count", [Field("Notes", _count(review), count)])
    of_deal, of_book = _count(REVIEW), _count(BOOK_REVIEW)
    totals = [
        Field("All the notes", "note_count", f"={of_deal}+{of_book}"),
        Field("As it is shown", "note_count_shown", f"=note_count&{_plus(f'MAX({of_deal},{of_book})')}"),
    ]
    workings.values("Notes", totals)

    more = (
        f'IF(note_count>{_ROOM},"Only the first {_ROOM} are listed. xlcmcds book lists all of a book\'s.","")'
    )
    page.put("B4:E4", "Reviews", Look.HEADING)
    for row, (review, label) in enumerate(((REVIEW, "The Pricer's deal"), (BOOK_REVIEW, "The book")), 5):
        count = f'IF({_count(review)}=0,"{_CLEAN}","Notes: "&{_count(review)}&{_plus(_count(review))})'
        failed = f'IF(ISERROR(INDEX({review.name},1,1)),"Not reviewed, for an error. See Checks.",{count})'
        page.put(f"B{row}:C{row}", label, Look.LABEL)
        page.put(
            f"D{row}:E{row}",
            f'=IF({review.rows}=0,"Not reviewed: it is paused or empty.",{failed})',
            Look.LABEL,
        )
    page.put("B7", _LEVELS, Look.NOTE)
    page.put("B8", f"={more}", Look.WARNING)
    page.across("B9", ["Level", "About", "Note", None], Look.LEFT_HEADER)
    number, at = "ROW()-ROW($B$9)", "ROW()-ROW($B$8)"  # a note's number, and its row in the deal's review
    own = {part: f"INDEX({BOOK_REVIEW.part(part)},{at}-{of_deal})" for part in BOOK_REVIEW.columns}
    for row in range(10, 10 + _ROOM):
        cells = {
            f"B{row}": (f"INDEX(review_level,{at})", own["Level"]),
            f"C{row}": ('"Pricer"', f'TRIM("Book "&{own["Id"]}&" "&{own["Name"]})'),
            f"D{row}:E{row}": (f"INDEX(review_note,{at})", own["Note"]),
        }
        for address, (deal, book) in cells.items():
            formula = f'=IF({number}>note_count,"",IF({number}<={of_deal},{deal},{book}))'
            page.merge(address, formula, Look.PARAGRAPH)
        page.sheet.set_row(row - 1, 2 * (ROW_HEIGHT - 1))
    page.print_as_one_page(f"E{9 + _ROOM}", landscape=False)
    failed = "+".join(f"ISERROR(INDEX({review.name},1,1))" for review in (REVIEW, BOOK_REVIEW))
    reason = first_text(REVIEW.reason, BOOK_REVIEW.reason)
    return [Check(page.name, "The deal and the book are reviewed (reviews that fail)", failed, 0, reason)]


def write_summary(page: Page, address: str, review: FunctionTable, reason: str, listed: int = 2) -> None:
    """A box for a review's first few notes or, in red, for the formula ``reason`` if that is not empty."""
    count = _count(review)
    whose = [f"INDEX({review.part(part)},ROW)" for part in ("Id", "Name") if part in review.columns]
    about = "".join(f'IF({cell}="","",{cell}&": ")&' for cell in whose)
    note = f'INDEX({review.part("Level")},ROW)&": "&{about}INDEX({review.part("Note")},ROW)'
    first, *others = (note.replace("ROW", str(row)) for row in range(2, 2 + listed))
    further = "".join(f'&IF({count}>{n},CHAR(10)&{each},"")' for n, each in enumerate(others, 1))
    rest = f'IF({count}>{listed}," More are on the Notes sheet.","")'
    found = f'IF({count}=0,"{_CLEAN}",{first}{further}&{rest})'
    said = first_text(reason, f'IF({review.rows}=0,"",{found})')
    page.merge(address, f"={said}", Look.REASON)
    amber, grey = page.styles.doubtful, page.styles.quiet
    page.colour_by_start(address, {"Warning:": amber, "Info:": amber, _CLEAN: grey})
