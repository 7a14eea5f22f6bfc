"""What the headers of a quotes table mean, and which of its columns to use."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from xlcmcds.sheet.read.cells.vocabulary import (
    KIND_WORDS,
    LEVEL_WORDS,
    SIDE_WORDS,
    SPREAD_WORDS,
    QuoteKind,
    Unit,
)
from xlcmcds.sheet.read.tables.headers import (
    AS_OF_HEADERS,
    CURRENCY_HEADERS,
    DOC_CLAUSE_HEADERS,
    MATURITY_HEADERS,
    NAME_HEADERS,
    RECOVERY_HEADERS,
    TENOR_HEADERS,
    TIER_HEADERS,
    Header,
    parse_header,
    synonyms,
)

MATURITY_ROLES = ("maturity", "tenor", "years", "date")
"""In order of preference: a maturity date is exact, and a plain Date may be when the quote was taken."""


class Meaning(NamedTuple):
    """What a column of quotes holds."""

    side: str
    """``bid``, ``ask`` or ``mid``; ``both`` for Bid/Ask; ``spread``; ``level`` for a vaguer header, such as
    Last; or ``open``, which is used only if there is nothing else."""
    kind: QuoteKind | None
    is_spread: bool


_NEUTRAL = frozenset({"market", "mkt", "credit", "composite", "up", "points", "pts", "pa", "p", "a", "clean"})
MEANINGS = {
    f"{side} {kind} {is_spread}": Meaning(side, kind, is_spread)
    for side in ("bid", "ask", "mid", "both", "spread", "level", "open")
    for kind in (None, *QuoteKind)
    for is_spread in (False, True)
}
"""Each possible meaning, by the role that ``quote_role`` gives a column that has it."""
_ROLES = {meaning: role for role, meaning in MEANINGS.items()}
PLAIN_ROLES = [_ROLES[Meaning("spread", kind, True)] for kind in (None, QuoteKind.PAR)]
"""Those of the headers Spread and Par spread."""
_OTHER_ROLES = synonyms(
    maturity=MATURITY_HEADERS,
    tenor=f"{TENOR_HEADERS}, horizon",
    date="date, dates, datum",
    as_of=AS_OF_HEADERS,
    name=NAME_HEADERS,
    tier=TIER_HEADERS,
    doc_clause=DOC_CLAUSE_HEADERS,
    currency=CURRENCY_HEADERS,
    instrument="instrument, instrument name, contract, contract name",
    recovery=f"{RECOVERY_HEADERS}, cdsrealrecovery, cdsassumedrecovery",
    index_factor="factor, index factor",
    coupon="coupon, coupons, cpn, running coupon, fixed coupon, running, running spread, kupon",
)


@lru_cache(maxsize=1024)
def quote_role(header: Header) -> str | None:
    """A quote's header is made only of words that describe a quote, so "Spread change" is not one."""
    role = _OTHER_ROLES(header)
    if role is not None:
        return "years" if header.time_unit and role in MATURITY_ROLES else role
    if not any(word[0].isdigit() for word in header.words):
        return _role_of_quotes(header)
    from xlcmcds.sheet.read.tables.titles import without_coupon

    return _role_of_quotes(parse_header(without_coupon(header.text)))


def _role_of_quotes(header: Header) -> str | None:
    words = set(header.words)
    if (
        not header.text
        or words - SIDE_WORDS.keys() - KIND_WORDS.keys() - SPREAD_WORDS - LEVEL_WORDS - _NEUTRAL
    ):
        return None
    sides = {SIDE_WORDS[word] for word in words & SIDE_WORDS.keys()}
    kinds = {KIND_WORDS[word] for word in words & KIND_WORDS.keys()}
    if len(kinds) > 1 or words & SPREAD_WORDS or header.unit is Unit.BP:
        kinds.discard(QuoteKind.PRICE)  # in "Upfront price" or "Bid price (bp)" it only means a quote
    is_spread = bool(words & SPREAD_WORDS) or any(kind.is_spread for kind in kinds)
    sides = {"both"} if sides == {"bid", "ask"} else sides
    if len(sides) > 1 or len(kinds) > 1:
        return None
    if not (words - _NEUTRAL or header.unit or header.tenor or "cds" in header.text.lower()):
        return None
    side = (
        "open" if "open" in words else sides.pop() if sides else "spread" if is_spread or kinds else "level"
    )
    return _ROLES[Meaning(side, kinds.pop() if kinds else None, is_spread)]


def kind_among(meanings: Sequence[Meaning], wanted: QuoteKind | None) -> QuoteKind | None:
    """The kind of quote to read from such columns, or ``None`` if that is in doubt.

    Par spreads come first, then quoted spreads, upfronts and, only if there is nothing else, prices.
    """
    stated = {meaning.kind for meaning in meanings if meaning.kind}
    if wanted is not None or not stated:
        return wanted or QuoteKind.PAR
    if all(meaning.kind is QuoteKind.PRICE for meaning in meanings):
        return QuoteKind.PRICE
    stated.discard(QuoteKind.PRICE)
    if QuoteKind.PAR in stated or not stated:
        return QuoteKind.PAR
    if stated == {QuoteKind.UPFRONT} and any(not each.kind and each.side != "level" for each in meanings):
        return None  # beside an upfront, "Spread" may be a par spread, a quoted spread or the coupon
    return QuoteKind.QUOTED if QuoteKind.QUOTED in stated else QuoteKind.UPFRONT


def holding(meanings: dict[int, Meaning], kind: QuoteKind) -> dict[int, Meaning]:
    """The columns that say they hold this kind of quote, or else those that could.

    Dealers also call a spread a price, so a column of prices is the last resort for any kind.
    """

    def saying(said: QuoteKind | None) -> dict[int, Meaning]:
        return {
            column: meaning
            for column, meaning in meanings.items()
            if meaning.kind is said and (kind.is_spread or not meaning.is_spread)
        }

    return saying(kind) or saying(None) or saying(QuoteKind.PRICE)
