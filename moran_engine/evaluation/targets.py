"""Which forecasts a backtest makes, and why it leaves out the others."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from moran_engine.auction import GroupHistory
from moran_engine.errors import EngineError, InsufficientDataError
from moran_engine.evaluation.past import Past
from moran_engine.evaluation.replay import BacktestSettings, left_out
from moran_engine.forecast.preparation import covariates_of
from moran_engine.models.covariates import MissingValue, missing_values
from moran_engine.models.settings import MIN_DAYS
from moran_engine.notices import Code, Notice, of_periods


@dataclass(frozen=True)
class Targets:
    """The forecasts that can be made and scored.

    A day that looks wrong, or has no price, is no target. It is still an origin, since a live
    forecast would have had to start from it.
    """

    by_origin: Mapping[date, Sequence[date]]  # by rising origin
    without_origin: Sequence[date]  # a target once for each horizon at which it has none

    @classmethod
    def of(cls, group: GroupHistory, pasts: Iterable[Past], settings: BacktestSettings) -> Self:
        """Of the days on which any of `pasts` can be scored."""
        dates, scored = group.dates, {day for past in pasts for day in past.scored_days()}
        place = {step: index for index, step in enumerate(group.calendar.numbers(dates).tolist())}
        by_origin: dict[date, list[date]] = {}
        without_origin = []
        for step, target in zip(place, dates, strict=True):
            if settings.first_target <= target <= settings.last_target and target in scored:
                for horizon in settings.horizons:
                    origin = place.get(step - horizon, -1)
                    # Only the first short day shows how longer periods' quantities carry over.
                    if origin >= MIN_DAYS - 1 and dates[origin] >= (group.own_from or date.min):
                        by_origin.setdefault(dates[origin], []).append(target)
                    else:
                        without_origin.append(target)
        return cls(dict(sorted(by_origin.items())), without_origin)

    @property
    def pairs(self) -> list[tuple[date, date]]:
        """Each forecast's origin and target."""
        return [(origin, target) for origin, ahead in self.by_origin.items() for target in ahead]

    def by_refit(self, refit_days: int) -> list[list[tuple[date, date]]]:
        """The pairs in runs that share the fit of their first origin."""
        runs: list[list[tuple[date, date]]] = []
        for origin, target in self.pairs:
            if not runs or (origin - runs[-1][0][0]).days >= refit_days:
                runs.append([])
            runs[-1].append((origin, target))
        return runs

    def notices(self, failures: Sequence[EngineError]) -> Iterator[Notice]:
        """`failures` are of the pairs that could not be forecast after all."""
        total = len(self.pairs) + len(self.without_origin)
        if self.without_origin:
            yield Notice.of(
                Code.UNSCORED_NO_ORIGIN,
                dates=self.without_origin,
                count=len(self.without_origin),
                total=total,
                needed=MIN_DAYS,
            )
        yield from left_out(Code.FORECASTS_LEFT_OUT, failures, total)


def require_targets(
    group: GroupHistory, pasts: Iterable[Past], settings: BacktestSettings, names: Sequence[str]
) -> None:
    """Raise if no forecast can be made and scored. `names` are the covariates of the fits.

    `pasts` are costly to make, and are read only until one has such a forecast.
    """
    lacking: list[MissingValue] = []
    for past in pasts:
        for origin, target in Targets.of(group, [past], settings).pairs:
            if not (missing := next(_missing_values(group, names, origin, target), None)):
                return
            lacking.append(missing)
    if lacking:
        raise lacking[0].error(field="covariates", advice="set one, or fit without that covariate")
    first, last, dates = settings.first_target, settings.last_target, group.dates
    if group.own_from and last <= group.own_from:
        message = f"up to {last} the group has only the curves of longer periods than today's"
        raise InsufficientDataError(f"{message}; replay later days", field="last_target")
    raise InsufficientDataError(
        f"no day from {first} to {last} has curves that look right, a known price and an origin "
        f"with {MIN_DAYS} days of history; the curves run from {dates[0]} to {dates[-1]}",
        field="first_target",
    )


def unscored(pasts: Mapping[str, Past], settings: BacktestSettings) -> list[Notice]:
    """Of the auctions in the range that have curves, and cannot be scored. `pasts` are by label."""

    def of_period(past: Past) -> Iterator[Notice]:
        wrong = {day.date for day in past.sent.days} - {day.date for day in past.history.days}
        for code, days in (
            (Code.UNSCORED_LOOKS_WRONG, wrong),
            (Code.UNSCORED_NO_PRICE, past.unpriced),
        ):
            if within := [d for d in days if settings.first_target <= d <= settings.last_target]:
                yield Notice.of(code, dates=sorted(within), severity=len(within))

    return of_periods({label: of_period(past) for label, past in pasts.items()})


def _missing_values(
    group: GroupHistory, names: Sequence[str], origin: date, target: date
) -> Iterator[MissingValue]:
    for period in group.periods_on(target):
        if (history := group.history_for(period)).on(origin):
            yield from missing_values(history, covariates_of(group, history, names), origin, target)
