"""How a worksheet function is declared. Every host and the function reference are made from this."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Iterable
from enum import Enum
from itertools import chain
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

from xlcmcds.errors import CmcdsError, NoSolutionError
from xlcmcds.sheet.cells import Result

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


class Returns(Enum):
    NUMBER = "a number"
    DATE = "a date"
    TEXT = "text"
    TABLE = "a table"
    NUMBERS = "a number, or a table of them when given ranges"


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool


class Function(NamedTuple):
    """A worksheet function. ``summary`` is the wizard's help, and ``details`` the rest of the docstring."""

    name: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    returns: Returns
    call: Callable[..., Result]


DECLARED: dict[str, Function] = {}

_SHARED_HELP = {
    "quotes": "CDS quotes: tenors or maturity dates, with one quote or a bid and an ask. "
    "Bare spreads are in basis points.",
    "discount": "A flat continuously compounded ACT/365F rate, or a table of dates or tenors whose header "
    "says what it holds: discount factors, zero rates, or deposit, swap or OIS rates.",
    "recovery": "The recovery rate, such as 40%.",
    "valuation_date": "The valuation date, which is also the trade date of the quotes.",
    "curve": "A curve table with its header row: the result of SURVIVAL_STRIP, or columns "
    "Time, Discount, Survival and Recovery.",
    "maturity": "When the contract ends: a date, a tenor from today such as 5Y, or a number of years.",
    "tenor": "The constant maturity of the reference spread: a tenor such as 5Y, or a number of years.",
    "vol": "The lognormal volatility of one-period CDS rates: a number such as 40%, a column with one value "
    "per period, or a table of maturities and vols.",
    "corr": "The correlation between one-period CDS rates: a number such as 90%, or a matrix by period.",
    "participation": "The share of the reference spread that the buyer pays. 100% if left out.",
    "terms": "Further terms: a two-column range of names and values, or text such as "
    "cap=800bp; method=quadrature.",
}

EXAMPLE_INPUTS = {
    "date": "from datetime import date",
    "quotes": 'quotes = [["Tenor", "Spread (bp)"], ["1Y", 60], ["3Y", 90], ["5Y", 120], ["10Y", 155]]',
    "curve": 'curve = SURVIVAL_STRIP(quotes, 0.03, 0.4, "2024-05-15")',
}
"""The names that any function's example may use, with the lines that define them."""

_IN_PYTHON = {
    Returns.NUMBER: "A float.",
    Returns.DATE: "A ``datetime.date``.",
    Returns.TEXT: "A string.",
    Returns.TABLE: "A table, as a list of rows. A cell that fails while the others stand is a ``CellError``.",
    Returns.NUMBERS: "A float or, when given ranges, a list of rows of floats.",
}
_LINE = re.compile(r"\S.{0,99}(?=\s|$)")  # textwrap would add milliseconds to every start


def worksheet_function(returns: Returns, **helps: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Declare a worksheet function, with help for each argument that differs from the shared text.

    The declared function returns finite numbers or raises ``CmcdsError``. Write its docstring as a
    one-line summary with the result's unit and sign, then any details, and last an example, which may use
    the names of ``EXAMPLE_INPUTS``. The arguments are added to it here, from their help.
    """

    def declare(body: Callable[P, R]) -> Callable[P, R]:
        name = body.__name__

        @functools.wraps(body)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
            with np.errstate(all="ignore"):  # whatever overflows is refused below
                result = body(*args, **kwargs)
            if not _is_finite(result):
                raise _overflow(name)
            return result

        summary, _, details = inspect.cleandoc(body.__doc__ or "").partition("\n\n")
        names = body.__code__.co_varnames[: body.__code__.co_argcount]  # inspect.signature is slow
        required = len(names) - len(body.__defaults__ or ())
        arguments = tuple(
            Argument(each, helps.get(each) or _SHARED_HELP[each], place >= required)
            for place, each in enumerate(names)
        )
        DECLARED[name] = Function(name, " ".join(summary.split()), details, arguments, returns, guarded)
        guarded.__doc__ = _python_help(DECLARED[name])
        return guarded

    return declare


def _python_help(function: Function) -> str:
    """What ``help`` shows in Python: the declaration in full, with an example that runs by itself."""
    text, prompt, example = function.details.partition(">>> ")
    arguments = list(map(_argument_help, function.arguments))
    used = set(re.findall(r"\w+", example))
    if "curve" in used:
        used |= {"quotes", "SURVIVAL_STRIP"}
    functions = sorted(word for word in used if word.isupper() and ("_" in word or word == "PARTICIPATION"))
    setup = [f"from xlcmcds import {', '.join(functions)}"]
    setup += [line for name, line in EXAMPLE_INPUTS.items() if name in used]
    lines = [*(prompt + line for line in setup), *(prompt + example).splitlines()]
    sections = [
        function.summary,
        text.strip(),
        "\n".join(["Args:", *arguments]) if arguments else "",
        f"Returns:\n    {_IN_PYTHON[function.returns]}",
        "\n    ".join(["Example:", *lines]),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


@functools.cache  # most arguments are shared by many functions
def _argument_help(argument: Argument) -> str:
    text = f"{argument.name}{' (optional)' * argument.optional}: {argument.help}"
    return "    " + "\n        ".join(_LINE.findall(text))


def _is_finite(result: Result) -> bool:
    if isinstance(result, list):
        numbers: Iterable[Any] = filter(float.__instancecheck__, chain.from_iterable(result))
        return math.isfinite(sum(numbers))
    return not isinstance(result, float) or math.isfinite(result)


def _overflow(name: str) -> CmcdsError:
    return NoSolutionError(
        name, "the result is too large to compute", "Check the size of the spreads, vols and notional"
    )
