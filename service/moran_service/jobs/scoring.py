"""Live accuracy: scoring the one-day price forecast of each recent day whose curves have come."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from moran_engine.arrays import Floats
from moran_engine.auction import GroupHistory, History, Side
from moran_engine.cleaning.screening import looking_right, realised
from moran_engine.errors import EngineError
from moran_engine.forecast import Distribution, Fit, predict_day
from moran_engine.forecast.blocks import block_price
from moran_engine.forecast.crossing import cross
from moran_engine.forecast.distribution import describe_trades
from moran_service import logs
from moran_service.store import curves, fits, groups, histories, markets, scores, serving
from moran_service.store.database import Database
from moran_service.store.markets import Market
from moran_service.store.scores import DayScore, Score

_BOTH = tuple(Side)

# The slow part of scoring one day, which needs the database no more.
_Work = Callable[[], Score | DayScore | None]


@dataclass(frozen=True)
class _Due:
    kept: list[date]  # the days whose scores are still good
    unscored: Mapping[date, bytes]  # each with the digest of a group's day; a market keeps none


class _Outcome(NamedTuple):
    """Of one price: a period's, or the day's mean."""

    drawn: Floats  # (draws,) NaN without a trade
    came: float
    previous: float  # on the origin

    @property
    def price(self) -> Distribution:
        price = describe_trades(self.drawn, scores.LEVEL)
        assert price is not None
        return price

    def misses(self) -> tuple[float, float, float]:
        """The median's error, the naive one, and 1 if the interval holds."""
        price, came = self.price, self.came
        covered = price.lower <= came <= price.upper
        return abs(price.median - came), abs(self.previous - came), float(covered)


def bring_up_to_date(database: Database, market: Market, stopped: Callable[[], bool]) -> bool:
    """Score a market's or a group's new days. False if it changes or we stop meanwhile."""
    with database.read() as connection:
        due = (_due_in_group if market.is_group else _due)(connection, market)
    with database.write_statements() as connection:
        scores.keep_only(connection, market, due.kept)
    for day, digest in due.unscored.items():
        with database.read() as connection:
            if stopped() or markets.get(connection, market.name).revision != market.revision:
                return False
            work = _read(connection, market, day, digest)
        if score := work and _attempted(work, market.name, day):
            with database.write_statements() as connection:
                scores.add(connection, market, score)
    return True


def _attempted(work: _Work, name: str, day: date) -> Score | DayScore | None:
    try:
        return work()
    except EngineError as error:
        logs.info("day_not_scored", market=name, day=day, cause=str(error))
    except Exception as error:  # one such day must not hold up the others for ever
        logs.internal_error(error, during="scoring", market=name, day=day)
    return None


def _due(connection: Connection, market: Market) -> _Due:
    """A member that has no fit of its own is scored with its group."""
    days = curves.complete_days(connection, market.id, _BOTH, date.max, scores.WINDOW + 1)
    scored = {score.day for score in scores.load(connection, market.id, Score)}
    fitted = serving.own(connection, market) is not None
    unscored = {
        day: b""
        for day, origin in pairwise(days if fitted else ())
        if day not in scored and market.description.calendar.steps(origin, day) == 1
    }
    return _Due(days[: scores.WINDOW], unscored)


def _due_in_group(connection: Connection, row: Market) -> _Due:
    group, calendar = groups.load(connection, row), row.description.calendar
    last = groups.origin(connection, group)
    if last is None:
        return _Due([], {})
    first = calendar.shift(last, -min(scores.WINDOW - 1, calendar.number(last)))
    digests = groups.day_digests(connection, group, first, last)
    scored = scores.load(connection, row.id, DayScore)
    kept = [score.day for score in scored if digests.get(score.day) == score.digest]
    unscored = {
        day: digest
        for day, digest in reversed(digests.items())
        if day not in kept and calendar.trades_on(day) and calendar.number(day) > 0
    }
    return _Due(kept, unscored)


def _read(connection: Connection, market: Market, day: date, digest: bytes) -> _Work | None:
    origin = market.description.calendar.shift(day, -1)
    start = (serving.start if market.is_group else serving.own)(connection, market, origin)
    if start is None or start.origin != origin:
        return None
    if (fit := fits.load(connection, start.fit_id)).sides != _BOTH:
        return None
    history = histories.to_forecast(connection, market, origin, _BOTH)
    around = histories.days_around(connection, market, day, day)
    return partial(_score, fit, history, around, day, digest)


def _score(
    fit: Fit, history: GroupHistory, came: GroupHistory, day: date, digest: bytes
) -> Score | DayScore | None:
    if not (outcomes := _outcomes(fit, history, came, day)):
        return None
    columns, prices, earlier = zip(*outcomes, strict=True)
    mean = _Outcome(block_price(np.column_stack(columns)), fmean(prices), fmean(earlier))
    if history.is_market:
        price = mean.price
        return Score(day, mean.came, mean.previous, price.median, price.lower, price.upper)
    error, naive_error, cover = np.mean([one.misses() for one in outcomes], axis=0).tolist()
    return DayScore(day, digest, error, naive_error, cover, *mean.misses())


def _outcomes(fit: Fit, history: GroupHistory, came: GroupHistory, day: date) -> list[_Outcome]:
    """Of the periods that can be scored."""
    # The whole day waits: a score of its other periods would outlast a confirmation.
    if any(_looks_wrong(one, day) for one in came.histories.values()):
        return []
    prices = {period.label: _known_prices(one).get(day) for period, one in came.histories.items()}
    if all(price is None for price in prices.values()):
        return []
    forecast, found = predict_day(fit, history, day), []
    for period in forecast.periods:
        price, previous = prices.get(period.label), _last_price(history.history_for(period))
        if price is not None and previous is not None:
            drawn = cross(forecast.period(period.label)).prices
            if not np.isnan(drawn).all():
                found.append(_Outcome(drawn, price, previous))
    return found


def _known_prices(history: History) -> Mapping[date, float]:
    """Of the days that look right, by rising date: as published, or else where the curves cross."""
    return realised(looking_right(history.complete(_BOTH))).prices


def _looks_wrong(history: History, day: date) -> bool:
    whole = history.complete(_BOTH)
    return whole.on(day) is not None and looking_right(whole).on(day) is None


def _last_price(history: History) -> float | None:
    return next(reversed(list(_known_prices(history).values())), None)
