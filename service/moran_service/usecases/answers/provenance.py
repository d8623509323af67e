"""What an answer rests on: digests of its data and its fit, and whether the fit has gone stale."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection

from moran_engine.auction import Depth, GroupHistory, History
from moran_engine.auction.dated_values import Kind
from moran_engine.forecast import Fit, FitSettings
from moran_engine.models.table import load
from moran_engine.notices import Code, Notice
from moran_service.store import fitted_curves, jobs
from moran_service.store.codec import decode, encode
from moran_service.store.day_keys import DayKeys
from moran_service.store.floats import pack
from moran_service.store.jobs import JobName

_DIGITS = 32


def data_digest(read: GroupHistory, target: date, keys: Sequence[DayKeys] = ()) -> str:
    """Each period's `keys` stand for its curves, if `read` has only the latest days."""
    hashed = hashlib.sha256(repr([hashlib.sha256(one.data).digest() for one in keys]).encode())
    if not read.is_market:
        hashed.update(repr((tuple(read.histories), str(read.time_zone), read.own_from)).encode())
    for history in read.histories.values():
        curves = [] if keys else [_curves_digest(history)]
        for part in (*_parts(history, target), *curves):
            hashed.update(len(part).to_bytes(8))
            hashed.update(part)
    return hashed.hexdigest()[:_DIGITS]


def _curves_digest(history: History) -> bytes:
    hashed = hashlib.sha256()
    for side in history.sides:
        own = history.complete([side])
        hashed.update(side.encode() + pack([day.date.toordinal() for day in own.days]))
        for part in own.stacked(side):
            hashed.update(part.data)
    return hashed.digest()


def fit_digest(fit: Fit) -> str:
    settings = json.dumps([encode(fit.settings), str(fit.last_date), fit.particles], sort_keys=True)
    hashed = hashlib.sha256(settings.encode())
    for side in fit.sides:
        hashed.update(side.encode() + pack(list(fit.posteriors[side].samples.values())))
    for name, samples in fit.hyperparameters.items():
        hashed.update(name.encode() + pack(samples))
    return hashed.hexdigest()[:_DIGITS]


def staleness(
    connection: Connection,
    name: JobName,
    fit: Fit,
    read: GroupHistory,
    keys: Sequence[DayKeys] = (),
) -> Iterator[Notice]:
    """The reasons to fit again. `name` is the fit's, as the caller knows it."""
    job = jobs.by_id(connection, name.id)
    days, days_read = fitted_curves.changes(connection, job, keys)
    if days:
        yield Notice.of(
            Code.FIT_DATA_CHANGED, dates=days[::-1], count=len(days), days=days_read, fit=name
        )
    takes_all = decode(job.request.settings, FitSettings).covariates is None
    if takes_all and "covariates" in load(fit.settings.model).takes:
        stored = {covariate for one in read.histories.values() for covariate in one.covariates}
        for new in sorted(stored.difference(fit.settings.covariates or ())):
            yield Notice.of(Code.FIT_LACKS_COVARIATE, column=new, fit=name)


def _parts(history: History, target: date) -> Iterator[bytes]:
    def until_target(values: Mapping[date, Any]) -> bytes:
        days = sorted(day for day in values if day <= target)
        if days and isinstance(values[days[0]], Depth):
            return b"".join(
                pack([day.toordinal(), len(values[day].prices)]) + pack(values[day]) for day in days
            )
        return pack([(day.toordinal(), values[day]) for day in days])

    calendar = history.calendar
    holidays = [
        sorted(day.toordinal() for day in days if day <= target)
        for days in (calendar.days_off, calendar.closed_days)
    ]
    rules = calendar.weekdays, holidays, history.floor, history.cap, history.limits_from
    confirmed = sorted(entry for entry in history.confirmed if entry.date <= target)
    yield repr((rules, confirmed, sorted(history.other_periods))).encode()
    for (kind, name), values in sorted(history.dated_values.items()):
        if kind == Kind.PUBLISHED_PRICE:  # without a heading, as in released digests
            yield until_target(values)
        elif name or values:
            yield f"{kind.replace('_', ' ')} {name}".encode() + until_target(values)
    if history.impact_factor is not None:
        yield b"impact factor" + pack([history.impact_factor])
    if own := history.own_bids:
        yield b"own bids" + pack([own.days, own.prices, own.quantities])
