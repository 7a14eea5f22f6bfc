"""From the tables of a book to the table of its results."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from xlcmcds import limits
from xlcmcds.errors import CmcdsError, relocated
from xlcmcds.market.conventions import Timeline
from xlcmcds.notes import Level, note
from xlcmcds.risk.book_valuation import Book, Trade, Valued
from xlcmcds.sheet.book_matching import BookCurves, fixings_by_curve
from xlcmcds.sheet.cells import Cell, CellError, Rows
from xlcmcds.sheet.functions.inputs import make_model, maturity_labels, note_short_rates
from xlcmcds.sheet.read.book import TradeRow, read_fixings, read_trades
from xlcmcds.sheet.read.discount import read_discount_rates
from xlcmcds.sheet.read.quotes import QuoteTable
from xlcmcds.sheet.read.quotes.named import NamedQuotes
from xlcmcds.sheet.read.scalars import is_blank, read_date
from xlcmcds.sheet.read.tables.provenance import note_currency
from xlcmcds.sheet.terms import read_terms

_MEASURES = ("Value", "Accrued", "CS01", "Rates", "Recovery", "Vega", "Correlation", "Jump to default")
PRICED = "OK"


def book_table(
    trades: object,
    quotes: object,
    discount: object,
    valuation_date: object,
    fixings: object,
    terms: object,
    progress: Callable[[int, int], object],
) -> Rows:
    """``CMCDS_BOOK``, telling ``progress`` how many more trades are done, and of how many."""
    chosen = read_terms(terms)
    if chosen.fixing is not None:
        text = "fixing is ignored, as one cannot serve every name. Give a Fixing column, or the fixings."
        note("terms", text, level=Level.INFO)
        chosen = replace(chosen, fixing=None)
    today = read_date(valuation_date, "valuation_date", chosen)
    rates, rows = read_discount_rates(discount, today, chosen), read_trades(trades, chosen)
    currency = next((row.currency for row in rows if row.currency), None)
    if chosen.currency is None:
        note_currency("discount", "the rates", [rates.currency] if rates.currency else [], currency)
    curves = BookCurves(NamedQuotes(quotes, chosen, today, currency or rates.currency))
    past = {} if is_blank(fixings) else read_fixings(fixings, chosen)
    matched = [curves.match(row) for row in rows]
    sound = [trade for trade in matched if isinstance(trade, Trade)]
    if rates.last_day is not None and sound:
        years = max(quote.years(today) for table in curves.tables.values() for quote in table.read)
        note_short_rates(rates, years, today)
    timeline = Timeline(today, chosen.conventions())
    named = {key: table.quotes for key, table in curves.tables.items()}
    by_curve = fixings_by_curve(past, sound, curves.names, timeline)
    book = Book(sound, named, rates.curve, timeline.conventions, make_model(0.0, 0.0, chosen), by_curve)
    valued = iter(book.value(lambda done: progress(done, len(sound))))

    results: list[Valued | CmcdsError] = []
    for row, trade in zip(rows, matched, strict=True):
        result = next(valued) if isinstance(trade, Trade) else trade
        if isinstance(result, CmcdsError) and isinstance(trade, Trade):
            result = _placed(result, row, curves.tables[trade.name])
        results.append(result)
    return _table(rows, results, timeline)


def _placed(error: CmcdsError, row: TradeRow, table: QuoteTable) -> CmcdsError:
    if error.argument == "quotes":
        return table.origins.locate(error)
    return error if error.argument == "fixings" else relocated(error, f"trades ({error.argument})", row.row)


def _table(rows: list[TradeRow], results: list[Valued | CmcdsError], timeline: Timeline) -> Rows:
    pillar_sets = {result.maturities for result in results if isinstance(result, Valued)}
    pillars = sorted(set().union(*pillar_sets))
    cure = "Split the book, or quote the names at the same maturities"
    limits.refuse_over(limits.TABLE_CELLS, len(rows) * len(pillars), "CS01 figures", "trades", cure)
    places = {own: [pillars.index(day) for day in own] for own in pillar_sets}

    def failed(code: str, reason: str) -> list[Cell]:
        error = CellError(code, reason)
        return [*[error] * len(_MEASURES), reason, *[error] * len(pillars)]

    table: Rows = [
        ["Id", "Name", *_MEASURES, "Status", *(f"CS01 {x}" for x in maturity_labels(timeline, pillars))]
    ]
    figures, faults = [], []
    for row, result in zip(rows, results, strict=True):
        if isinstance(result, CmcdsError):
            faults.append((row, result))
            table.append([row.id, row.name, *failed(result.code, str(result))])
            continue
        buckets = result.cs01_by_quote
        if len(buckets) < len(pillars):
            buckets = [0.0] * len(pillars)
            for place, value in zip(places[result.maturities], result.cs01_by_quote, strict=True):
                buckets[place] = value
        figures.append(result.measures + buckets)
        table.append([row.id, row.name, *result.measures, PRICED, *buckets])
    if faults:
        row, error = faults[0]
        problem = f"{len(faults)} of {len(rows)} did not price, the first in row {row.row}"
        reason = str(CmcdsError("trades", problem, "See their Status"))
        return [*table, ["Total", "", *failed(error.code, reason)]]
    totals = [math.fsum(column) for column in zip(*figures, strict=True)]
    return [*table, ["Total", "", *totals[: len(_MEASURES)], PRICED, *totals[len(_MEASURES) :]]]
