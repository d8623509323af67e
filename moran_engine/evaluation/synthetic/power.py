"""A made-up day-ahead power exchange with hourly auctions, in EUR/MWh and MW.

Load follows the clock, the calendar and the temperature. Imports take any price, wind and sun are
offered near zero, and thermal plants at their cost of fuel. The covariates are weather forecasts:
the bids follow the weather that comes, which differs from them.
"""

from dataclasses import dataclass
from datetime import date, timedelta, tzinfo

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Calendar, Curve, Day, GroupHistory, History, Side, day_periods
from moran_engine.auction.periods import periods_on
from moran_engine.evaluation.synthetic.paths import wander

FLOOR, CAP = -500.0, 4000.0

_HOURS = np.arange(24) + 0.5
_PLANTS, _FLEXIBLE_BUYERS = 36, 24
_RENEWABLE_PRICES = np.array([-25.0, -10.0, -1.0, 0.0, 4.0, 12.0])


@dataclass(frozen=True)
class _Weather:
    """All are (days,)."""

    temperature: Floats  # the day's mean, in degrees Celsius
    sun: Floats  # the share of a clear day's sunshine
    wind: Floats  # in metres a second


def power_exchange(
    first: date, days: int, calendar: Calendar, zone: tzinfo, seed: int = 0
) -> GroupHistory:
    """The weather forecasts reach one day beyond the curves. A repeated hour is left out."""
    rng = np.random.default_rng(seed)
    dates = [first + timedelta(day) for day in range(days + 1)]
    summer = -np.cos(2 * np.pi * (np.array([d.timetuple().tm_yday for d in dates]) - 10) / 365)
    forecast, weather = _weather(summer, rng)
    idle = np.array([1.0 if d in calendar.days_off else (d.weekday() - 4) / 2 for d in dates])
    demand = _demand(_load(weather, idle.clip(0), rng), rng)
    supply = _supply(_renewables(weather, summer, rng), rng)
    covariates = {
        name: dict(zip(dates, values.tolist(), strict=True))
        for name, values in vars(forecast).items()
    }
    periods = day_periods([str(hour) for hour in range(1, 25)])
    held = {day: periods_on(day, periods, zone) for day in dates[:days]}

    def history(hour: int) -> History:
        auctions = tuple(
            Day(day, demand.curve(at, hour), supply.curve(at, hour))
            for at, day in enumerate(held)
            if periods[hour] in held[day]
        )
        return History(auctions, calendar, FLOOR, CAP, covariates)

    return GroupHistory.of(zip(periods, map(history, range(24)), strict=True), calendar, zone)


@dataclass(frozen=True)
class _Bids:
    side: Side
    prices: Floats  # (days, bids)
    quantities: Floats  # (days, hours, bids)

    def curve(self, day: int, hour: int) -> Curve:
        prices, quantities = self.prices[day].round(2), self.quantities[day, hour].round()
        return Curve.from_bids(self.side, prices, quantities)


def _weather(summer: Floats, rng: np.random.Generator) -> tuple[_Weather, _Weather]:
    """As it was forecast, and as it came."""
    days = len(summer)
    forecast = _Weather(
        temperature=(11 + 11 * summer + wander(rng, days, 0.75, 2.6)).round(1),
        sun=(0.55 + wander(rng, days, 0.35, 0.24)).clip(0.05, 1).round(2),
        wind=(6 * np.exp(wander(rng, days, 0.5, 0.3))).round(1),
    )
    return forecast, _Weather(
        forecast.temperature + rng.normal(0, 0.8, days),
        (forecast.sun + rng.normal(0, 0.06, days)).clip(0, 1),
        forecast.wind * np.exp(rng.normal(0, 0.08, days)),
    )


def _load(weather: _Weather, idle: Floats, rng: np.random.Generator) -> Floats:
    """(days, hours). `idle` is 0 on a working day, and 1 on a Sunday or a holiday."""
    work, home = _bump(8.5, 2.2) + 0.9 * _bump(13.5, 3), _bump(19.5, 2.3)
    heating, cooling = (15 - weather.temperature).clip(0), (weather.temperature - 21).clip(0)
    daily = 5_600 - 500 * idle + 130 * heating + 150 * cooling + wander(rng, len(idle), 0.7, 90)
    shaped = daily[:, None] + np.outer(1_900 - 1_100 * idle, work) + 2_600 * home
    return np.asarray(shaped + rng.normal(0, 70, shaped.shape))


def _renewables(weather: _Weather, summer: Floats, rng: np.random.Generator) -> Floats:
    """(days, hours)."""
    solar = (weather.sun * (4_300 + 2_100 * summer))[:, None] * _bump(13, 2.6)
    gusts = np.exp(wander(rng, solar.size, 0.9, 0.05)).reshape(solar.shape)
    return np.asarray(solar + 2_600 * np.tanh((weather.wind[:, None] / 9) ** 2 * gusts))


def _demand(load: Floats, rng: np.random.Generator) -> _Bids:
    """Beside the load stand flexible buyers, each of whom rethinks its bid every few days."""
    shape = len(load), _FLEXIBLE_BUYERS
    rethinks = rng.random(shape) < 0.25
    latest = np.maximum.accumulate(rethinks * np.arange(len(load))[:, None])
    limits, sizes = (
        np.take_along_axis(drawn, latest, axis=0)
        for drawn in (rng.gamma(2.2, 50, shape).round() - 20, rng.gamma(1.5, 35, shape))
    )
    prices = np.column_stack([limits, np.full(len(load), CAP)])
    return _Bids(Side.DEMAND, prices, np.dstack([sizes[:, None].repeat(24, axis=1), load]))


def _supply(renewables: Floats, rng: np.random.Generator) -> _Bids:
    days = len(renewables)
    imports = 1_500 + wander(rng, days, 0.8, 90)[:, None] + rng.normal(0, 40, (days, 24))
    rank = np.linspace(0, 1, _PLANTS)
    costs = np.outer(np.exp(wander(rng, days, 0.97, 0.012)), 30 + 110 * rank + 260 * rank**6)
    running = np.array([wander(rng, days, 0.9, 0.44) for _ in rank]).T < 1.5  # outages last days
    plants = (running * rng.uniform(200, 360, _PLANTS))[:, None].repeat(24, axis=1)
    shared = renewables[..., None].repeat(len(_RENEWABLE_PRICES), axis=2) / len(_RENEWABLE_PRICES)
    cheap = np.tile(np.append(FLOOR, _RENEWABLE_PRICES), (days, 1))
    prices = np.hstack([cheap, costs + rng.normal(0, 1.2, costs.shape)])
    return _Bids(Side.SUPPLY, prices, np.dstack([imports, shared, plants]))


def _bump(centre: float, width: float) -> Floats:
    """(hours,) a bell that reaches 1 at this time of day."""
    return np.exp(-0.5 * ((_HOURS - centre) / width) ** 2)
