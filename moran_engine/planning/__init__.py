"""Decisions on a forecast's scenarios: books of bids, stores and flexible volumes."""

from moran_engine import forecast as _forecast
from moran_engine.planning.auctions import Auctions
from moran_engine.planning.books import BookBid, BookOutcome, PeriodOutcome, clear_book
from moran_engine.planning.flexible import FlexibleVolume, PeriodLimits
from moran_engine.planning.plans import Plan, PlanSettings, make_plan
from moran_engine.planning.risk import Cash, Levels
from moran_engine.planning.schedules import worth_ahead as _worth_ahead
from moran_engine.planning.storage import Storage
from moran_engine.planning.units import Units

__all__ = [
    "Auctions",
    "BookBid",
    "BookOutcome",
    "Cash",
    "FlexibleVolume",
    "Levels",
    "PeriodLimits",
    "PeriodOutcome",
    "Plan",
    "PlanSettings",
    "Storage",
    "Units",
    "clear_book",
    "compile_kernels",
    "make_plan",
]


def compile_kernels() -> None:
    """Compile, or load from the cache, all compiled code of forecasts and of plans."""
    _forecast.compile_kernels()
    _worth_ahead.load()
