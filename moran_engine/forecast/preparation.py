"""What a model reads of a history."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from moran_engine.auction import GroupHistory, History, Period, Side
from moran_engine.auction.calendar import Timeline
from moran_engine.auction.dated_values import as_fields, known_after
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.own_bids import Position, without_own_bids
from moran_engine.cleaning.part_sizes import PartSizes
from moran_engine.cleaning.published import priced_after
from moran_engine.cleaning.screening import clean
from moran_engine.cleaning.values import wild_first_jumps
from moran_engine.errors import InsufficientDataError, InvalidInputError, MissingValueError
from moran_engine.forecast import history_notices
from moran_engine.forecast.response_learning import Evidence
from moran_engine.models.covariates import covariate_table, missing_values, with_covariates
from moran_engine.models.protocol import DayModel, DrawRequest, Inputs, ModelSettings
from moran_engine.models.settings import MIN_DAYS, Fit, FitSettings
from moran_engine.models.variants import model_of
from moran_engine.notices import Code, Notice


@dataclass(frozen=True, eq=False)
class Prepared:
    request: DrawRequest
    suspects: tuple[Suspect, ...]
    notices: tuple[Notice, ...]  # of all but the suspects
    position: Position  # the caller's, which stands in for its past bids while the model draws
    sizes: PartSizes | None  # those of an area's curves, which the model reads at one size
    evidence: Evidence | None  # of how the price responds to orders
    impact_notices: tuple[Notice, ...]  # for answers that hold an order


def model_for(group: GroupHistory, settings: FitSettings) -> DayModel:
    model = model_of(settings)
    if not (model.serves_groups or group.is_market):
        raise InvalidInputError(
            f"{model.title} does not know how periods move together, so it cannot forecast a "
            "group; fit it to one period's market, or use the default model",
            field="model",
        )
    return model


def day_count(history: History, sides: Sequence[Side]) -> int:
    """The days that have all of `sides`."""
    return len(history.complete(sides).days) if sides else 0


def long_enough(group: GroupHistory, sides: Sequence[Side]) -> dict[Period, History]:
    """The periods that have enough days to be forecast. It is an error if none has."""
    found = {p: one for p, one in group.histories.items() if day_count(one, sides) >= MIN_DAYS}
    if not found:
        raise too_few_days(group, sides)
    return found


def too_few_days(
    group: GroupHistory, sides: Sequence[Side], among: Iterable[Period] | None = None
) -> InsufficientDataError:
    histories = group.histories.values() if among is None else map(group.history_for, among)
    most = max((day_count(history, sides) for history in histories), default=0)
    return InsufficientDataError(
        f"{'the history has' if group.is_market else 'no period has more than'} {most} days with "
        f"{' and '.join(sides) or 'any'} curves, and at least {MIN_DAYS} are needed; "
        "push more days",
        field="history",
    )


def latest_days(history: History, sides: Sequence[Side], count: int) -> History:
    """Back to the first of the latest `count` days that have all of `sides`."""
    return history.since(history.complete(sides).days[-count:][0].date)


def origin_of(history: History, sides: tuple[Side, ...], target: date) -> date:
    """The last day that has all of `sides`, or a later one before `target` that has its price."""
    last = next((day.date for day in reversed(history.days) if all(map(day.has, sides))), date.min)
    priced = priced_after(history, last) if len(sides) == len(Side) and history.days else ()
    return max((day for day in priced if day < target), default=last)


def covariates_of(group: GroupHistory, history: History, names: Sequence[str]) -> tuple[str, ...]:
    """Those that one period needs: it does without any that only other periods have."""
    return tuple(
        name
        for name in names
        if name in history.covariates
        or not any(name in other.covariates for other in group.histories.values())
    )


def latest_inputs(
    history: History, sides: tuple[Side, ...], covariates: Sequence[str]
) -> tuple[Inputs, list[str]]:
    """What a fit learns from: a clean history with its last day as the target, and the covariates
    that are used. Those are none if too few days have them all."""
    if sizes := PartSizes.of(history):
        history = sizes.evened(history)
    names = [name for name in covariates if history.covariates.get(name)]
    if len((read := with_covariates(history, names)).days) <= MIN_DAYS:
        read, names = history, []
    past, target = read.window(0, len(read.days) - 1), read.days[-1].date
    table = covariate_table(past, names, target)
    timeline = _timeline(past, target)
    inputs = Inputs(
        history=past, sides=sides, target=target, timeline=timeline, covariates=table.values
    )
    return inputs, table.names


def prepare(
    fit: Fit,
    history: History,
    target: date,
    draws: int,
    settings: ModelSettings,
    skip_missing_covariates: bool,
) -> Prepared:
    """What the model is asked about one period."""
    sides, values = fit.sides, history.dated_values
    if (known := known_after(values, target - timedelta(1))) != values:
        history = replace(history, **as_fields(known))
    if history.limits_from and target < history.limits_from:
        history = replace(history, floor=None, cap=None)
    found = clean(history, sides, MIN_DAYS)
    names, skipped = _covariates_at_hand(found.history, settings, target, skip_missing_covariates)
    others, of_own_bids = without_own_bids(found.history)
    position = Position.of(found.history)
    read = position.added(others, found.history)
    sizes = PartSizes.of(read)
    read = with_covariates(sizes.evened(read) if sizes else read, names)
    if names and len(read.days) < MIN_DAYS:
        raise MissingValueError(
            f"only {len(read.days)} days with curves have values of {', '.join(map(repr, names))}, "
            f"and at least {MIN_DAYS} are needed; set their past values too",
            field="covariates",
        )
    _, covariates, suspects, of_covariates = covariate_table(read, names, target)
    for side in sides:
        if (first_jump := history.first_jump(side, target)) is not None:
            wild = wild_first_jumps(others, side, {target: first_jump})
            suspects += [one for one in wild if one.entry not in history.confirmed]
    request = DrawRequest(
        history=read,
        sides=sides,
        target=target,
        timeline=_timeline(read, target),
        covariates=covariates,
        settings=settings,
        particles=fit.particles,
        posteriors={side: fit.posteriors[side] for side in sides},
        hyperparameters=fit.hyperparameters,
        draws=draws,
    )
    notices = (
        *skipped,
        *of_own_bids,
        *of_covariates,
        *history_notices.of_request(request),
        *history_notices.of_published_prices(found, history),
        *history_notices.of_stand_ins(found.history),
        *history_notices.of_covariate_gaps(found.history, names),
    )
    clears = len(sides) == len(Side)
    return Prepared(
        request,
        (*found.suspects, *suspects),
        notices,
        position,
        sizes,
        Evidence.of(found) if clears else None,
        tuple(history_notices.of_impact(found.history) if clears else ()),
    )


def _covariates_at_hand(
    history: History, settings: ModelSettings, target: date, skip_missing: bool
) -> tuple[list[str], list[Notice]]:
    """Their names, and a notice for each of the others."""
    names = settings.covariates or ()
    missing = missing_values(history, names, history.days[-1].date, target)
    if missing and not skip_missing:
        raise missing[0].error(field="skip_missing_covariates")
    notices = [
        Notice.of(Code.COVARIATE_SKIPPED, column=one.name, dates=[one.day], reason=one.reason)
        for one in missing
    ]
    skipped = {one.name for one in missing}
    return [name for name in names if name not in skipped], notices


def _timeline(history: History, target: date) -> Timeline:
    calendar = history.calendar
    return calendar.timeline(np.append(history.steps, calendar.number(target)))
