"""A backtest's settings and reports as JSON, and its price forecasts as rows."""

from dataclasses import asdict
from datetime import date

from sqlalchemy import Connection, insert, select

from moran_engine.auction import Bid, Side
from moran_engine.evaluation import Backtest, BacktestForecast, BacktestSettings, Scores
from moran_service.store import queue
from moran_service.store.floats import pack, unpack
from moran_service.store.jobs import Job, Json, State
from moran_service.store.schema import backtest_forecasts as table
from moran_service.store.settings_codec import decode_fit_settings, encode_fit_settings

_NUMBERS = ("price_mae", "price_rmse", "price_crps", "curve_error")
_PARTS = ("pointwise_band", "simultaneous_band", "mae_test", "crps_test", "curve_test")


def encode_settings(settings: BacktestSettings) -> Json:
    return {
        "first_target": settings.first_target.isoformat(),
        "last_target": settings.last_target.isoformat(),
        "horizons": list(settings.horizons),
        "refit_days": settings.refit_days,
        "fit": encode_fit_settings(settings.fit),
        "draws": settings.draws,
        "band_level": settings.band_level,
        "bids": [[bid.side.value, bid.price, bid.quantity] for bid in settings.bids],
    }


def decode_settings(stored: Json) -> BacktestSettings:
    return BacktestSettings(
        first_target=date.fromisoformat(stored["first_target"]),
        last_target=date.fromisoformat(stored["last_target"]),
        horizons=tuple(stored["horizons"]),
        refit_days=stored["refit_days"],
        fit=decode_fit_settings(stored["fit"]),
        draws=stored["draws"],
        band_level=stored["band_level"],
        bids=tuple(Bid(Side(side), price, quantity) for side, price, quantity in stored["bids"]),
    )


def save(connection: Connection, job: Job, backtest: Backtest) -> bool:
    """End the job with this result. False, and nothing stored, if the attempt is over.

    Reports are only ever passed on, so they are kept under the field names of the public API.
    """
    reports = [
        {
            "horizon": report.horizon,
            "target_count": report.target_count,
            "scores": [_encode_scores(scores) for scores in report.scores],
            "verdict": report.verdict,
        }
        for report in backtest.reports
    ]
    result = {"reports": reports, "warnings": list(backtest.warnings)}
    if not queue.end(connection, job, State.SUCCEEDED, progress=1, result=result):
        return False
    rows = [
        vars(forecast) | {"job_id": job.name.id, "percentiles": pack(forecast.percentiles)}
        for forecast in backtest.forecasts
    ]
    if rows:
        connection.execute(insert(table), rows)
    return True


def forecasts(connection: Connection, job_id: int, skip: int, most: int) -> list[BacktestForecast]:
    query = select(table).where(table.c.job_id == job_id).order_by(table.c.target, table.c.horizon)
    return [
        BacktestForecast(
            origin=row.origin,
            target=row.target,
            horizon=row.horizon,
            percentiles=tuple(unpack(row.percentiles).tolist()),
            no_trade_probability=row.no_trade_probability,
            realised_price=row.realised_price,
        )
        for row in connection.execute(query.offset(skip).limit(most))
    ]


def _encode_scores(scores: Scores) -> Json:
    plain = asdict(scores)
    return {name: plain[name] for name in ("forecaster", "price_intervals", *_NUMBERS, *_PARTS)}
