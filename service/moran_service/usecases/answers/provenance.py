"""What an answer rests on: digests of its data and its fit, and whether the fit has gone stale."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import date

from sqlalchemy import Connection

from moran_engine.auction import GroupHistory, History
from moran_engine.cleaning.findings import listed
from moran_engine.forecast import Fit, FitSettings
from moran_engine.models.table import load
from moran_service.store import fitted_curves
from moran_service.store.codec import decode, encode
from moran_service.store.floats import pack
from moran_service.store.jobs import Job, JobName

_DIGITS = 32


def data_digest(
    read: History | GroupHistory, target: date, earlier: Mapping[str, bytes] | None = None
) -> str:
    """`earlier` holds each period's `curves_digest`, if `read` has only the latest days."""
    hashed = hashlib.sha256(repr(sorted((earlier or {}).items())).encode())
    if isinstance(read, GroupHistory):
        hashed.update(repr((tuple(read.histories), str(read.time_zone), read.own_from)).encode())
    for history in read.histories.values() if isinstance(read, GroupHistory) else [read]:
        for part in _parts(history, target):
            hashed.update(len(part).to_bytes(8))
            hashed.update(part)
    return hashed.hexdigest()[:_DIGITS]


def curves_digest(history: History) -> bytes:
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
    connection: Connection, name: JobName, job: Job, fit: Fit, read: History | GroupHistory
) -> Iterator[str]:
    """The reasons to fit again. `name` is the job's, as the caller knows it."""
    days, days_read = fitted_curves.changes(connection, job)
    if days:
        yield (
            f"{len(days)} of the {days_read} days that {name} saw have since been replaced or "
            f"deleted ({listed([str(day) for day in reversed(days)])}); refit"
        )
    takes_all = decode(job.request.settings, FitSettings).covariates is None
    if takes_all and "covariates" in load(fit.settings.model).takes:
        histories = read.histories.values() if isinstance(read, GroupHistory) else [read]
        stored = {covariate for history in histories for covariate in history.covariates}
        if new := sorted(stored.difference(fit.settings.covariates or ())):
            noun, them = ("covariates", "them") if len(new) > 1 else ("covariate", "it")
            yield f"{name} is older than the {noun} {listed(new)}, and does not use {them}; refit"


def _parts(history: History, target: date) -> Iterator[bytes]:
    def until_target(values: Mapping[date, float]) -> bytes:
        return pack(
            sorted((day.toordinal(), value) for day, value in values.items() if day <= target)
        )

    calendar = history.calendar
    holidays = [
        sorted(day.toordinal() for day in days if day <= target)
        for days in (calendar.days_off, calendar.closed_days)
    ]
    rules = calendar.weekdays, holidays, history.floor, history.cap, history.limits_from
    confirmed = sorted(entry for entry in history.confirmed if entry.date <= target)
    yield repr((rules, confirmed, sorted(history.other_periods))).encode()
    for name, values in sorted(history.covariates.items()):
        yield f"covariate {name}".encode() + until_target(values)
    for side, values in sorted(history.first_jumps.items()):
        yield f"first jump {side}".encode() + until_target(values)
    yield until_target(history.published)
    if own := history.own_bids:
        yield b"own bids" + pack([own.days, own.prices, own.quantities])
    yield curves_digest(history)
