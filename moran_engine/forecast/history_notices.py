"""What in a history is a reason to trust its forecast less."""

from collections.abc import Iterator, Sequence
from datetime import date

from moran_engine.auction import Day, GroupHistory, History, Period, Side, Split
from moran_engine.cleaning.screening import Cleaned
from moran_engine.models.protocol import DrawRequest
from moran_engine.models.settings import MIN_DAYS
from moran_engine.notices import Code, Notice

_SHORT_HISTORY_DAYS = 90
_USUAL_DELAY_DAYS = 3  # by which curves may follow their published prices
_MATCHED_DAYS = 3
_MOST_UNMATCHED = 0.02  # of the volume, in curves that hold only accepted bids
_WEEK = 7
_SUNDAY = 6
# By month, the days on whose Sunday Europe or North America changes its clocks.
_CLOCK_CHANGES = {3: (*range(8, 15), *range(25, 32)), 10: range(25, 32), 11: range(1, 8)}


def of_length(history: History) -> Iterator[Notice]:
    if (days := len(history.days)) < _SHORT_HISTORY_DAYS:
        yield Notice.of(Code.SHORT_HISTORY, days=days, better=_SHORT_HISTORY_DAYS, severity=-days)


def of_request(request: DrawRequest) -> Iterator[Notice]:
    days, target, horizon = request.history.days, request.target, request.horizon
    yield from of_length(request.history)
    for side in request.sides:
        if not len(days[-1].curve(side).prices):
            yield Notice.of(Code.EMPTY_CURVE, subject=side.value, dates=[days[-1].date])
    if all(day.date.weekday() != target.weekday() for day in days):
        yield Notice.of(Code.WEEKDAY_UNSEEN, weekday=f"{target:%A}", dates=[target])
    if 3 * horizon > len(days):
        yield Notice.of(
            Code.LONG_HORIZON, days=len(days), horizon=horizon, severity=horizon / len(days)
        )


def of_published_prices(found: Cleaned, sent: History) -> Iterator[Notice]:
    if found.misses is None:
        return
    days, estimated = found.history.days, found.misses.estimated
    if estimated[-1]:
        yield Notice.of(Code.PRICE_ESTIMATED, dates=[days[-1].date])
    if estimated.any() and (priced := int(found.misses.own.sum())) < 2 * MIN_DAYS:
        yield Notice.of(Code.FEW_PUBLISHED_PRICES, count=priced, days=len(days), severity=-priced)
    if (delay := sent.calendar.between(sent.days[-1].date, days[-1].date)) >= _USUAL_DELAY_DAYS:
        yield Notice.of(Code.CURVES_BEHIND_PRICES, dates=[sent.days[-1].date], severity=delay)


def of_stand_ins(history: History) -> Iterator[Notice]:
    if days := [
        day for day in _stood_alone(history, _SHORT_HISTORY_DAYS) if day not in history.published
    ]:
        yield Notice.of(Code.STAND_IN_UNPRICED, dates=days, severity=len(days))


def of_impact(history: History) -> Iterator[Notice]:
    """Of curves that say too little about what an order does. All days must have both sides."""
    if all(map(_all_accepted, history.days[-_MATCHED_DAYS:])):
        yield Notice.of(Code.IMPACT_UNKNOWN)
    if days := _stood_alone(history, _WEEK):
        yield Notice.of(Code.IMPACT_OF_STAND_INS, dates=days, severity=len(days))


def _stood_alone(history: History, days: int) -> list[date]:
    """Among so many of the latest days, the latest first."""
    latest = (day.date for day in reversed(history.days[-days:] if history.splits else ()))
    return [day for day in latest if history.splits.get(day) == Split.STAND_IN]


def _all_accepted(day: Day) -> bool:
    smaller, larger = sorted(day.curve(side).quantities.sum() for side in Side)
    least_volume = larger / (1 + _MOST_UNMATCHED)
    # The volume is at most the smaller total, so few days need to be cleared.
    return bool(0 < least_volume <= smaller and least_volume <= day.clearing.volume)


def of_covariate_gaps(history: History, names: Sequence[str]) -> Iterator[Notice]:
    for name in names:
        known = history.covariates[name]
        if lacking := [day.date for day in history.days if day.date not in known]:
            yield Notice.of(
                Code.COVARIATE_GAPS,
                column=name,
                dates=lacking,
                count=len(lacking),
                days=len(history.days),
                severity=len(lacking),
            )


def of_lateness(group: GroupHistory, period: Period, last: date, origin: date) -> Iterator[Notice]:
    """`last` is the period's own origin. The hour that the clocks have just skipped is not late."""
    if last < origin:
        skipped = period.first_pass not in [other.label for other in group.periods_on(origin)]
        if (steps := group.calendar.steps(last, origin)) > 1 or not skipped:
            yield Notice.of(Code.PERIOD_LATE, dates=[last], severity=steps)


def of_group(group: GroupHistory, origin: date, target: date) -> Iterator[Notice]:
    may_change = target.weekday() == _SUNDAY and target.day in _CLOCK_CHANGES.get(target.month, ())
    if may_change and group.time_zone is None and not group.is_market:
        yield Notice.of(Code.NO_TIME_ZONE, dates=[target])
    if group.own_from and (own := max((origin - group.own_from).days + 1, 0)) < _SHORT_HISTORY_DAYS:
        yield Notice.of(Code.PERIODS_SHORTENED, days=own)
