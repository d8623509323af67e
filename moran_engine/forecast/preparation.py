"""What a model reads of a history, and the reasons to trust its answer less."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from moran_engine.auction import History, Side
from moran_engine.auction.calendar import Timeline
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.own_bids import Position, without_own_bids
from moran_engine.cleaning.published import priced_after
from moran_engine.cleaning.screening import Cleaned, clean
from moran_engine.cleaning.values import wild_first_jumps
from moran_engine.errors import InsufficientDataError, MissingValueError
from moran_engine.models.covariates import covariate_table, missing_values, with_covariates
from moran_engine.models.protocol import DrawRequest, Inputs, ModelSettings
from moran_engine.models.settings import LOOKBACK, MIN_DAYS, Fit

SHORT_HISTORY = 90
_USUAL_DELAY = 3  # days by which curves may follow their published prices


@dataclass(frozen=True, eq=False)
class Prepared:
    request: DrawRequest
    suspects: tuple[Suspect, ...]
    warnings: tuple[str, ...]  # the others
    position: Position  # in the request's curves, and to be taken out of the drawn ones


def usable(history: History, sides: tuple[Side, ...]) -> History:
    """The latest days that have all of `sides`."""
    days = history.complete(sides).days[-LOOKBACK:] if sides else ()
    if len(days) < MIN_DAYS:
        wanted = " and ".join(sides) or "any"
        raise InsufficientDataError(
            f"the history has {len(days)} days with {wanted} curves, and at least {MIN_DAYS} "
            "are needed; push more days"
        )
    return history if len(days) == len(history.days) else replace(history, days=days)


def cleaned(history: History, sides: tuple[Side, ...]) -> Cleaned:
    """The usable days without their slips."""
    read = usable(history, sides)
    if (last := read.days[-1].date) < history.days[-1].date:  # later days that lack a side
        read = replace(read, days=(*read.days, *(day for day in history.days if day.date > last)))
    return clean(read, sides, MIN_DAYS)


def origin_of(history: History, sides: tuple[Side, ...], target: date) -> date:
    """The last day that has all of `sides`, or a later one before `target` that has its price."""
    last = next((day.date for day in reversed(history.days) if all(map(day.has, sides))), date.min)
    priced = priced_after(history, last) if len(sides) == len(Side) and history.days else ()
    return max((day for day in priced if day < target), default=last)


def history_warnings(history: History) -> list[str]:
    if len(history.days) >= SHORT_HISTORY:
        return []
    return [
        f"the history is short ({len(history.days)} days; {SHORT_HISTORY} or more are better): "
        "it may hold no example of a large move, so trust the tails less"
    ]


def latest_inputs(
    history: History, sides: tuple[Side, ...], covariates: Sequence[str]
) -> tuple[Inputs, list[str]]:
    """What a fit learns from: a clean history with its last day as the target, and the covariates
    that are used. Those are none if too few days have them all."""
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
    """What the model is asked."""
    if any(day >= target for day in history.published):
        history = replace(
            history, published={d: p for d, p in history.published.items() if d < target}
        )
    if history.limits_from and target < history.limits_from:
        history = replace(history, floor=None, cap=None)
    found = cleaned(history, fit.sides)
    names, skipped = _covariates_at_hand(found.history, settings, target, skip_missing_covariates)
    others, of_own_bids = without_own_bids(found.history)
    position = Position.of(found.history)
    read = with_covariates(position.added(others, found.history), names)
    if names and len(read.days) < MIN_DAYS:
        raise MissingValueError(
            f"only {len(read.days)} days with curves have values of {', '.join(map(repr, names))}, "
            f"and at least {MIN_DAYS} are needed; set their past values too"
        )
    _, covariates, suspects, warnings = covariate_table(read, names, target)
    for side in fit.sides:
        if (first_jump := history.first_jump(side, target)) is not None:
            wild = wild_first_jumps(others, side, {target: first_jump})
            suspects += [one for one in wild if one.entry not in history.confirmed]
    request = DrawRequest(
        history=read,
        sides=fit.sides,
        target=target,
        timeline=_timeline(read, target),
        covariates=covariates,
        settings=settings,
        particles=fit.particles,
        posteriors={side: fit.posteriors[side] for side in fit.sides},
        hyperparameters=fit.hyperparameters,
        draws=draws,
    )
    warnings += history_warnings(read) + _warnings(request) + _price_warnings(found, history)
    if (days := len(found.history.days)) > len(read.days):
        warnings.append(
            f"a covariate is missing on {days - len(read.days)} of the past {days} days"
        )
    return Prepared(
        request, (*found.suspects, *suspects), (*skipped, *of_own_bids, *warnings), position
    )


def _covariates_at_hand(
    history: History, settings: ModelSettings, target: date, skip_missing: bool
) -> tuple[list[str], list[str]]:
    """Their names, and a warning for each of the others."""
    names = settings.covariates or ()
    missing = missing_values(history, names, history.days[-1].date, target)
    if missing and not skip_missing:
        raise MissingValueError(
            f"{next(iter(missing.values()))}; set one, or forecast without it by "
            "--skip-missing-covariates (skip_missing_covariates in a call)"
        )
    warnings = [
        f"{reason}, so the forecast does without it and its intervals are wider"
        for reason in missing.values()
    ]
    return [name for name in names if name not in missing], warnings


def _timeline(history: History, target: date) -> Timeline:
    calendar = history.calendar
    return calendar.timeline(np.append(history.steps, calendar.number(target)))


def _warnings(request: DrawRequest) -> list[str]:
    days, target = request.history.days, request.target
    warnings = [
        f"the {side} curve of {days[-1].date} has no bids; if it is a placeholder, delete it"
        for side in request.sides
        if not len(days[-1].curve(side).prices)
    ]
    if all(day.date.weekday() != target.weekday() for day in days):
        warnings.append(
            f"the history has no {target:%A}; if there is no auction then, set the market's "
            "trading weekdays"
        )
    if 3 * request.horizon > len(days):
        warnings.append(
            f"{len(days)} days of history say little about a horizon of {request.horizon}; "
            "the spread is extrapolated"
        )
    return warnings


def _price_warnings(found: Cleaned, sent: History) -> list[str]:
    if found.misses is None:
        return []
    days, estimated, warnings = found.history.days, found.misses.estimated, []
    if estimated[-1]:
        warnings.append(
            f"{days[-1].date} has no published price, so its curves are taken to miss it as the "
            "last ones did; push the price"
        )
    if estimated.any() and (priced := int(found.misses.own.sum())) < 2 * MIN_DAYS:
        warnings.append(
            f"only {priced} of {len(days)} days have a published price, which says little of how "
            "the curves miss it; push earlier prices too"
        )
    if sent.calendar.between(sent.days[-1].date, days[-1].date) >= _USUAL_DELAY:
        warnings.append(
            f"the curves end on {sent.days[-1].date}, and later days are known by their published "
            "prices alone; push their curves"
        )
    return warnings
