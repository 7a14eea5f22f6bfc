"""Values many trades on many names. Each curve is stripped once, and a fault stops only its own trades.

Names with the same quote maturities are stripped as one batch, and their trades with the same dates are
valued as one.
"""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from xlcmcds.errors import CmcdsError, MissingDataError, NoSolutionError
from xlcmcds.market.conventions import Conventions, Timeline
from xlcmcds.market.dates import Tenor, to_date
from xlcmcds.market.discount import DiscountCurve, discounting_of
from xlcmcds.market.quotes import Quotes
from xlcmcds.market.strip import strip_each
from xlcmcds.models import work
from xlcmcds.models.checks.runaway import runaways
from xlcmcds.models.dynamics import flat_dynamics
from xlcmcds.models.forwards import require_fixing
from xlcmcds.models.methods import NUMERICAL, SIMULATIONS
from xlcmcds.models.model import Model
from xlcmcds.models.valuation import Payoffs
from xlcmcds.products.ageing import refuse_ageless
from xlcmcds.products.contracts import Cmcds, FixingOn
from xlcmcds.products.schedule import Schedule, dated_schedule, origin_key
from xlcmcds.risk.book_notes import BookNotes
from xlcmcds.risk.measures import measure, with_standard_coupon
from xlcmcds.risk.scenarios import Scenarios, make_scenarios

_NAMES_AT_ONCE = 500
_TRADES_COUNTED = 100  # to estimate the work of the whole book
_ELEMENTS_AT_ONCE = 600_000  # scenarios × coupons × periods: a few megabytes in each array
_MORE_BY_FORMULA = 2  # which works through its coupons in blocks
_SHARED_TERMS = attrgetter("maturity", "tenor", "reset", "cap_on", "fixing_on")  # by a batch of trades

PastFixings: TypeAlias = Mapping[tuple[str, dt.date, Tenor | None], float | CmcdsError]


class Trade(NamedTuple):
    """A contract with the name and recovery of its curve, and its own flat vol and correlation."""

    name: str
    recovery: float
    contract: Cmcds
    vol: float
    corr: float
    id: str = ""
    """What notes call it."""


class Valued(NamedTuple):
    """One trade's results, to its holder. ``maturities`` holds the days of its name's quotes."""

    measures: list[float]
    """Value, accrued, CS01, rates, recovery, vega, correlation and jump to default."""
    maturities: tuple[int, ...]
    cs01_by_quote: list[float]


class Book:
    """Trades on one day's market. ``model`` gives the method and its settings; trades bring their vols."""

    def __init__(
        self,
        trades: Sequence[Trade],
        quotes: Mapping[str, Quotes],
        discount: DiscountCurve,
        conventions: Conventions,
        model: Model,
        fixings: PastFixings,
    ) -> None:
        self._trades, self._quotes, self._discount = trades, quotes, discounting_of(discount)
        self._notes = BookNotes(model)
        self._timeline = Timeline(discount.valuation_date, conventions)
        self._model, self._fixings = model, fixings
        self._results: dict[int, Valued | CmcdsError] = {}
        self._progress: Callable[[int], object] = lambda _: None

    def value(self, progress: Callable[[int], object]) -> list[Valued | CmcdsError]:
        """Each trade's result, in order. ``progress`` is told how many more are done."""
        count = len(self._trades)
        if self._model.method in NUMERICAL and count:
            sample = np.linspace(0, count - 1, min(count, _TRADES_COUNTED)).astype(np.int64).tolist()
            work.require_for(lambda: self._value_trades(sample), count / len(sample))
        self._progress, self._notes = progress, BookNotes(self._model)
        self._value_trades(range(count))
        self._notes.say()
        return [self._results[index] for index in range(count)]

    def _value_trades(self, indices: Iterable[int]) -> None:
        # Group the trades by the maturities and kind of their quotes, and within that by curve.
        alike: dict[Hashable, dict[tuple[str, float], list[int]]] = defaultdict(lambda: defaultdict(list))
        shapes = {
            name: (tuple(quotes.maturities), quotes.kind, quotes.coupon is None)
            for name, quotes in self._quotes.items()
        }
        shape_ids = {shape: number for number, shape in enumerate(shapes.values())}
        shape_of = {name: shape_ids[shape] for name, shape in shapes.items()}
        for index in indices:
            trade = self._trades[index]
            alike[shape_of[trade.name]][trade.name, trade.recovery].append(index)
        for curves in alike.values():
            members = list(curves.values())
            for first in range(0, len(members), _NAMES_AT_ONCE):
                self._value_names(members[first : first + _NAMES_AT_ONCE])

    def _fail(self, indices: Sequence[int], error: CmcdsError) -> None:
        self._results.update(dict.fromkeys(indices, error))
        self._progress(len(indices))

    def _value_names(self, members: list[list[int]]) -> None:
        """``members`` holds the trades on each of some curves whose quotes have the same maturities."""
        leaders = [self._trades[indices[0]] for indices in members]
        quotes = [self._quotes[trade.name] for trade in leaders]
        batch = replace(quotes[0], values=np.array([each.values for each in quotes]))
        if batch.coupon is not None:
            coupons = [np.broadcast_to(np.asarray(each.coupon), len(each.values)) for each in quotes]
            batch = replace(batch, coupon=np.array(coupons))
        recoveries = [trade.recovery for trade in leaders]
        try:
            stripped = strip_each(batch, self._discount, recoveries, self._timeline.conventions)
            scenarios = make_scenarios(stripped)
        except CmcdsError as error:
            if len(members) == 1:
                self._fail(members[0], error)
            else:
                self._value_names(members[: len(members) // 2])
                self._value_names(members[len(members) // 2 :])
            return
        same_dates: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        group_of: dict[Hashable, list[tuple[int, int]]] = {}  # by the terms as they are written
        for name, indices in enumerate(members):
            if name in stripped.failures:
                self._fail(indices, stripped.failures[name])
                continue
            for index in indices:
                contract = self._trades[index].contract
                quoted = contract.fixing_on is FixingOn.QUOTED and self._completed(index).standard_coupon
                written = contract.start, contract.trade_date, _SHARED_TERMS(contract), quoted
                if (group := group_of.get(written)) is None:
                    try:
                        origin = origin_key(contract, self._timeline)
                        refuse_ageless(contract, self._timeline)
                    except CmcdsError as error:
                        self._fail([index], error)
                        continue
                    group = group_of[written] = same_dates[origin, _SHARED_TERMS(contract), quoted]
                group.append((index, name))
        for group in same_dates.values():
            self._value_group(group, scenarios, tuple(stripped.maturities.tolist()))

    def _completed(self, index: int) -> Cmcds:
        trade = self._trades[index]
        return with_standard_coupon(trade.contract, self._quotes[trade.name])

    def _value_group(
        self, group: list[tuple[int, int]], scenarios: Scenarios, pillars: tuple[int, ...]
    ) -> None:
        """``group`` pairs trades that have the same dates with their places among the scenarios' names."""
        try:
            schedule = dated_schedule(self._trades[group[0][0]].contract, self._timeline)
        except CmcdsError as error:
            self._fail([index for index, _ in group], error)
            return
        ready = []
        for index, name in group:
            try:
                ready.append((index, name, self._with_fixing(index, schedule, scenarios)))
            except CmcdsError as error:
                self._fail([index], error)
        elements = _ELEMENTS_AT_ONCE * (1 if self._model.method in NUMERICAL else _MORE_BY_FORMULA)
        size = max(1, elements // (scenarios.order.per_trade * len(schedule.first) * len(schedule.points)))
        if self._model.method in SIMULATIONS:
            size = 1  # a batch would save nothing, and progress would stand still
        for first in range(0, len(ready), size):
            self._value_batch(ready[first : first + size], schedule, scenarios, pillars)

    def _with_fixing(self, index: int, schedule: Schedule, scenarios: Scenarios) -> Cmcds:
        """The trade's contract, with its running coupon's fixing taken from the past fixings if need be."""
        trade, contract = self._trades[index], self._completed(index)
        if contract.fixing is not None or not schedule.known:
            return contract
        if self._fixings:
            date = to_date(schedule.fixed_at[0])
            fixing = self._fixings.get(
                (trade.name, date, contract.tenor), self._fixings.get((trade.name, date, None))
            )
            if isinstance(fixing, CmcdsError):
                raise fixing
            if fixing is not None:
                return replace(contract, fixing=fixing)
        try:
            require_fixing(contract, schedule, scenarios.curves)
        except MissingDataError as error:
            raise MissingDataError("fixings", error.problem, "Add a row with this name and date") from None
        return contract

    def _value_batch(
        self,
        batch: list[tuple[int, int, Cmcds]],
        schedule: Schedule,
        scenarios: Scenarios,
        pillars: tuple[int, ...],
    ) -> None:
        indices, names, contracts = zip(*batch, strict=True)
        trades = [self._trades[index] for index in indices]
        vols, corrs = np.array([[each.vol for each in trades], [each.corr for each in trades]])
        try:
            dynamics = flat_dynamics(
                vols, corrs, self._model.corr_decay, self._timeline.years(schedule.points)
            )
            found = measure(
                contracts[0], Payoffs.of(contracts), np.array(names), scenarios, dynamics, self._model
            )
            market = found.cs01.sum(axis=1), found.rates, found.recovery, found.vega, found.correlation
            one_default = found.jump_to_default / [each.names for each in contracts]
            table = np.column_stack((found.value, found.accrued, *market, one_default))
            if not np.isfinite(table).all():
                raise NoSolutionError("notional", "the value is too large to compute", "Check its size")
        except work.TooMuchWorkError:
            raise
        except CmcdsError as error:
            if len(batch) == 1:
                self._fail(indices, error)
            else:  # halve the batch until the fault stands alone
                self._value_batch(batch[: len(batch) // 2], schedule, scenarios, pillars)
                self._value_batch(batch[len(batch) // 2 :], schedule, scenarios, pillars)
            return
        refused = runaways(self._model, found.valuation, found.dynamics, found.unmoved)
        rows, priced = found.unmoved.tolist(), []
        for index, trade, row, measures, buckets in zip(
            indices, trades, rows, table.tolist(), found.cs01.tolist(), strict=True
        ):
            self._results[index] = refused.get(row) or Valued(measures, pillars, buckets)
            if row not in refused:
                priced.append((trade.id, trade.name, row))
        if priced:
            ids, priced_names, priced_rows = zip(*priced, strict=True)
            self._notes.add(ids, priced_names, np.array(priced_rows), found)
        self._progress(len(batch))
