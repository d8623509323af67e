"""What a fit leaves: a JSON summary on its job's row, and its samples as raw floats."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from sqlalchemy import Connection, insert, select

from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.forecast import Fit, FitSettings
from moran_engine.inference import AbcSettings, Diagnostics, Posterior, Thresholds
from moran_engine.notices import Notice
from moran_service.store import queue
from moran_service.store.codec import Json, decode, decode_notices, encode, encode_notices
from moran_service.store.floats import pack, unpack
from moran_service.store.jobs import Job, State
from moran_service.store.schema import jobs, posteriors

_HYPERPARAMETERS = "hyperparameters"  # in the place of a side, for the row of their samples


@dataclass(frozen=True)
class Marginal:
    """One parameter's posterior in brief; `lower` and `upper` bound its central 95%."""

    mean: float
    standard_deviation: float
    median: float
    lower: float
    upper: float


@dataclass(frozen=True)
class SideSummary:
    marginals: Mapping[str, Marginal]
    sample_count: int
    diagnostics: Diagnostics
    notices: tuple[Notice, ...]
    settings: AbcSettings


@dataclass(frozen=True)
class FitSummary:
    """All of a fit but its samples."""

    settings: FitSettings
    last_date: date
    particles: int
    sides: Mapping[Side, SideSummary]
    hyperparameters: Mapping[str, Marginal]
    notices: tuple[Notice, ...]


def save(connection: Connection, job: Job, fit: Fit) -> bool:
    """End the job with this result. False, and nothing stored, if the attempt is over."""
    result = {
        "settings": encode(fit.settings),
        "last_date": fit.last_date.isoformat(),
        "particles": int(fit.particles),
        "sides": {side.value: _encode_side(fit.posteriors[side]) for side in fit.sides},
        "hyperparameters": _encode_marginals(fit.hyperparameters),
        **encode_notices(fit.notices),
    }
    if not queue.end(
        connection,
        job,
        State.SUCCEEDED,
        progress=1,
        simulations=sum(int(side.diagnostics.simulations) for side in fit.posteriors.values()),
        last_date=fit.last_date,
        sides=",".join(fit.sides),
        result=result,
    ):
        return False
    by_side = {side.value: posterior.samples for side, posterior in fit.posteriors.items()}
    for key, samples in {**by_side, _HYPERPARAMETERS: fit.hyperparameters}.items():
        if samples:
            packed = pack(list(samples.values()))
            row = insert(posteriors).values(job_id=job.name.id, side=key, samples=packed)
            connection.execute(row)
    return True


def summary(result: Json) -> FitSummary:
    return FitSummary(
        settings=decode(result["settings"], FitSettings),
        last_date=date.fromisoformat(result["last_date"]),
        particles=result["particles"],
        sides={Side(side): _decode_side(stored) for side, stored in result["sides"].items()},
        hyperparameters=_decode_marginals(result.get("hyperparameters", [])),
        notices=decode_notices(result),
    )


def load(connection: Connection, fit_id: int) -> Fit:
    """The fit of a job that succeeded, to the last bit as it was saved."""
    brief = summary(
        connection.execute(select(jobs.c.result).where(jobs.c.id == fit_id)).scalar_one()
    )
    query = select(posteriors.c.side, posteriors.c.samples).where(posteriors.c.job_id == fit_id)
    packed = {side: samples for side, samples in connection.execute(query)}  # noqa: C416
    return Fit(
        settings=brief.settings,
        last_date=brief.last_date,
        particles=brief.particles,
        posteriors={name: _posterior(side, packed[name]) for name, side in brief.sides.items()},
        notices=brief.notices,
        hyperparameters=(
            _samples(brief.hyperparameters, packed[_HYPERPARAMETERS])
            if brief.hyperparameters
            else {}
        ),
    )


def _posterior(side: SideSummary, packed: bytes) -> Posterior:
    samples = _samples(side.marginals, packed)
    return Posterior(samples, side.diagnostics, (), side.settings, side.notices)


def _samples(names: Collection[str], packed: bytes) -> dict[str, Floats]:
    return dict(zip(names, unpack(packed).reshape(len(names), -1).copy(), strict=True))


def _encode_side(posterior: Posterior) -> Json:
    found = posterior.diagnostics
    return {
        "parameters": _encode_marginals(posterior.samples),
        "sample_count": len(posterior.samples["theta"]),
        "simulations": int(found.simulations),
        "acceptance": float(found.acceptance),
        "effective_sample_size": _finite(found.effective_sample_size),
        "r_hat": _finite(found.r_hat),
        "thresholds": encode(found.thresholds),
        "thresholds_met": bool(found.thresholds_met),
        "unmatched": list(found.unmatched),
        **encode_notices(posterior.notices),
        "settings": encode(posterior.settings),
    }


def _decode_side(stored: Json) -> SideSummary:
    return SideSummary(
        marginals=_decode_marginals(stored["parameters"]),
        sample_count=stored["sample_count"],
        diagnostics=Diagnostics(
            simulations=stored["simulations"],
            acceptance=stored["acceptance"],
            effective_sample_size=stored["effective_sample_size"],
            r_hat=stored["r_hat"],
            thresholds=Thresholds(**stored["thresholds"]),
            thresholds_met=stored["thresholds_met"],
            unmatched=tuple(stored["unmatched"]),
        ),
        notices=decode_notices(stored),
        settings=decode(stored["settings"], AbcSettings),
    )


def _encode_marginals(samples: Mapping[str, Floats]) -> list[Json]:
    """A list, to keep the order of the rows of the samples."""
    return [{"name": name, "marginal": _marginal(values)} for name, values in samples.items()]


def _decode_marginals(stored: list[Json]) -> dict[str, Marginal]:
    return {entry["name"]: Marginal(**entry["marginal"]) for entry in stored}


def _marginal(values: Floats) -> Json:
    median, lower, upper = np.quantile(values, [0.5, 0.025, 0.975]).tolist()
    return vars(Marginal(float(values.mean()), float(values.std()), median, lower, upper))


def _finite(by_parameter: Mapping[str, float]) -> dict[str, float]:
    """JSON has no word for the R-hat of chains that never moved; the fit's notices tell of it."""
    return {name: float(value) for name, value in by_parameter.items() if math.isfinite(value)}
