"""From a fit and a group's history to scenarios of a whole later day."""

import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from moran_engine.arrays import Floats
from moran_engine.auction import Day, GroupHistory, History, Period
from moran_engine.auction.periods import hours_on
from moran_engine.cleaning import Suspect, findings
from moran_engine.cleaning.measures import WINDOW
from moran_engine.cleaning.own_bids import Position
from moran_engine.cleaning.screening import of_whole_days
from moran_engine.errors import InsufficientDataError, InvalidInputError, MissingValueError
from moran_engine.forecast.crossing import Outcomes, cross
from moran_engine.forecast.draws import Forecast
from moran_engine.forecast.group_fitting import day_model
from moran_engine.forecast.near_steps import NearSteps
from moran_engine.forecast.prediction import generator
from moran_engine.forecast.preparation import SHORT_HISTORY, origin_of, prepare
from moran_engine.models.protocol import PeriodDraws
from moran_engine.models.sampling import Checkpoint, child_seed
from moran_engine.models.settings import GROUP_LOOKBACK, MIN_DAYS, Fit, FitSettings

LATEST_DAYS = WINDOW  # that are checked for all periods together

_KEPT_VOLUME_SHARE = 0.125  # a larger order has its period's curves drawn again
_KEPT_STEPS = 80  # for each draw, about; where steps are denser, the reach is shorter
_SUNDAY = 6
# By month, the days on whose Sunday Europe or North America changes its clocks.
_CLOCK_CHANGES = {3: (*range(8, 15), *range(25, 32)), 10: range(25, 32), 11: range(1, 8)}


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Where each scenario's curves cross. Row i is one day; a price is NaN without a trade."""

    periods: tuple[Period, ...]
    prices: Floats  # (draws, periods)
    volumes: Floats  # (draws, periods)
    depths: tuple[NearSteps, ...] = ()  # each period's steps near the crossing

    @property
    def nbytes(self) -> int:
        return self.prices.nbytes + self.volumes.nbytes + sum(one.nbytes for one in self.depths)


@dataclass(frozen=True, eq=False, kw_only=True)
class DayForecast:
    """Scenarios of one future day. Draw i of every period belongs to scenario i.

    A period's curves are large, so they are made each time they are asked for, always the same.
    """

    origin: date
    target: date
    horizon: int
    draws: int
    periods: tuple[Period, ...]  # those that the day has, in its order
    usual_periods: tuple[Period, ...]  # the group's, whichever of them the day has
    hours: tuple[float | None, ...]  # the length of each of the day's periods, if known
    warnings: tuple[str, ...]
    _draws: Mapping[str, PeriodDraws] = field(repr=False)
    _positions: Mapping[str, Position] = field(repr=False)
    _warnings: Mapping[str, Sequence[str]] = field(repr=False)
    _seed: int = field(repr=False)

    @property
    def nbytes(self) -> int:
        return sum(draws.nbytes for draws in self._draws.values())

    def period(self, label: str, checkpoint: Checkpoint = lambda: None) -> Forecast:
        """One period's curves, from which every answer of a single market can be read."""
        if label not in self._draws:
            if label in self._warnings:
                raise InsufficientDataError(f"period {label}: {self._warnings[label][0]}")
            raise InvalidInputError(f"{self.target} has no period {label}; ask for another day")
        rng = np.random.default_rng([self._seed, zlib.crc32(label.encode())])
        prices, quantities = self._draws[label].curves(rng, checkpoint)
        self._positions[label].take_from(quantities)
        return Forecast(
            origin=self.origin,
            target=self.target,
            horizon=self.horizon,
            prices=prices,
            quantities=quantities,
            warnings=tuple(self._warnings[label]),
        )

    def scenarios(self, checkpoint: Checkpoint = lambda: None, workers: int = 1) -> Scenarios:
        """`workers` threads share the periods, and each calls `checkpoint`."""

        def cleared(period: Period) -> tuple[Outcomes, NearSteps]:
            curves = self.period(period.label, checkpoint)
            return cross(curves), kept_steps(curves)

        found = Parallel(workers, require="sharedmem")(map(delayed(cleared), self.periods))
        outcomes, depths = zip(*found, strict=True)
        return Scenarios(
            self.periods,
            np.column_stack([outcome.prices for outcome in outcomes]),
            np.column_stack([outcome.volumes for outcome in outcomes]),
            depths,
        )


def kept_steps(curves: Forecast) -> NearSteps:
    """What a day keeps of one period's curves, for books and plans."""
    reach = _KEPT_VOLUME_SHARE * cross(curves).volumes.mean()
    near = curves.near_steps(reach)
    count = len(near.codes) / near.draws
    return near if count <= _KEPT_STEPS else curves.near_steps(reach * _KEPT_STEPS / count)


def predict_day(
    fit: Fit,
    group: GroupHistory,
    target: date,
    *,
    draws: int = 1000,
    seed: int | None = None,
    skip_missing_covariates: bool = False,
    checkpoint: Checkpoint = lambda: None,
    days_of: Callable[[Period], tuple[Day, ...]] | None = None,
) -> DayForecast:
    """Draw every period of `target`. The origin is the latest of the periods' own, as in `predict`.

    A period that is late starts from its own last day. One with too few days is left out. Both
    bring a warning. The other arguments are as in `predict`.

    Years of all periods' curves are large. With `days_of`, which gives the days of
    `history_for`, they are read a period at a time, and `group` needs only its `LATEST_DAYS`.
    """
    if group.last_date is None:
        raise InsufficientDataError("the group has no day with demand and supply curves; push some")
    group = group.with_own_span()
    origin = max(origin_of(one, fit.sides, target) for one in group.histories.values())
    rng = generator(fit, group.calendar, origin, target, draws, seed)
    model = day_model(fit.settings.model)

    def read(period: Period) -> _Read:
        checkpoint()
        history = group.history_for(period)
        if days_of:
            history = group.lined_up(replace(history, days=days_of(period)))
        if (days := len(history.days)) < MIN_DAYS:
            return _Read([f"left out, as it has {days} of the {MIN_DAYS} days needed"])
        history = replace(history, days=history.days[-GROUP_LOOKBACK:])
        settings = _settings(fit, group, history)
        try:
            one = prepare(fit, history, target, draws, settings, skip_missing_covariates)
        except MissingValueError as error:
            raise MissingValueError(f"period {period.label}: {error}") from None
        late = _lateness(group, period, origin_of(history, fit.sides, target), origin)
        of_model = model.read_period(one.request)
        return _Read([*late, *one.warnings], one.suspects, one.position, of_model)

    found = {period: read(period) for period in group.periods_on(target)}
    prepared = {period: one for period, one in found.items() if one.of_model is not None}
    if not prepared:
        raise InsufficientDataError(f"no period has the {MIN_DAYS} days needed; push more days")
    drawn = model.draw_day([one.of_model for one in prepared.values()], rng, checkpoint)
    warnings = {period.label: one.warnings for period, one in found.items()}
    suspects = {period.label: one.suspects for period, one in prepared.items()}
    shared = [*map(str, of_whole_days(group)), *_group_warnings(group, origin, target)]
    return DayForecast(
        origin=origin,
        target=target,
        horizon=group.calendar.steps(origin, target),
        draws=draws,
        periods=tuple(prepared),
        usual_periods=tuple(group.histories),
        hours=tuple(hours_on(target, period, group.time_zone) for period in prepared),
        warnings=(
            *findings.warnings(findings.of_group(suspects)),
            *shared,
            *merged_warnings(warnings),
        ),
        _draws={period.label: one for period, one in zip(prepared, drawn, strict=True)},
        _positions={period.label: one.position for period, one in prepared.items()},
        _warnings={
            label: (*findings.warnings(suspects.get(label, ())), *own, *shared)
            for label, own in warnings.items()
        },
        _seed=child_seed(rng),
    )


class _Read(NamedTuple):
    warnings: Sequence[str]
    suspects: Sequence[Suspect] = ()
    position: Position = Position()
    of_model: object = None  # None for a period that is left out


def _settings(fit: Fit, group: GroupHistory, history: History) -> FitSettings:
    """A period does without a covariate that only others have. One that all lost is an error."""
    names = tuple(
        name
        for name in fit.settings.covariates or ()
        if name in history.covariates
        or not any(name in other.covariates for other in group.histories.values())
    )
    return replace(fit.settings, covariates=names) if fit.settings.covariates else fit.settings


def _lateness(group: GroupHistory, period: Period, last: date, origin: date) -> list[str]:
    if last < origin:
        skipped = period.first_pass not in [other.label for other in group.periods_on(origin)]
        if not skipped or group.calendar.steps(last, origin) > 1:
            return [f"forecast from {last}, as its later curves are missing"]
    return []


def merged_warnings(by_label: Mapping[str, Sequence[str]]) -> list[str]:
    """One warning of each kind, whatever its figures, with the periods that it is about."""
    kinds: dict[str, dict[str, str]] = defaultdict(dict)
    for label, warnings in by_label.items():
        for warning in warnings:
            kinds[re.sub(r"\b[0-9]+\b", "", warning)][label] = warning
    merged = []
    for alike in kinds.values():
        (first, warning), *others = alike.items()
        labels = [label for label, _ in others]
        likewise = f" (likewise {findings.listed(labels)})" if labels else ""
        merged.append(
            warning if len(alike) == len(by_label) else f"period {first}: {warning}{likewise}"
        )
    return merged


def _group_warnings(group: GroupHistory, origin: date, target: date) -> list[str]:
    warnings = []
    may_change = target.weekday() == _SUNDAY and target.day in _CLOCK_CHANGES.get(target.month, ())
    if group.time_zone is None and may_change:
        warnings.append(
            f"clocks change on {target} in Europe or North America, and the group has no time "
            "zone; set it, so that a day of 23 or 25 hours gets its own periods"
        )
    if group.own_from and (own := max((origin - group.own_from).days + 1, 0)) < SHORT_HISTORY:
        warnings.append(
            f"these periods have {own} days of their own, and the rest of their history is that of "
            "the longer periods before them, so differences between neighbours are understated"
        )
    return warnings
