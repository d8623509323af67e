"""A user's program that makes every call, and prints what it got as JSON.

    python trip.py blocking|asyncio ADDRESS WRITER_TOKEN READER_TOKEN

Each record's client.zip holds a copy from the day of its release, and the tests run that copy.
This file is for the next record. It imports nothing from the tests, so its copies never go stale.

Today's client makes only the latest release's trip, whose answers are compared with those of every
earlier trip. So leave each step as it is, and add steps that write only after the last `keep`.
"""

import asyncio
import dataclasses
import datetime
import json
import os
import random
import re
import sys
import warnings
from collections.abc import Mapping

import numpy as np

import moran

QUICK = {"seed": 7, "samples": 64, "max_simulations": 3_000}
ENDLESS = {"thresholds": moran.Thresholds(1e-9, 1e-9, 1e-9), "max_simulations": 10**9}
DAYS = [datetime.date(2024, 1, 1) + datetime.timedelta(number) for number in range(61)]
TINY = {"seed": 7, "samples": 20, "max_simulations": 200}
GROUP_DAYS = DAYS[:16]


def bids(days):
    rng = random.Random(0)
    rows = [
        (str(day), side, float(price), round(rng.uniform(50, 150), 1))
        for day in days
        for side in ("demand", "supply")
        for price in range(5, 30)
    ]
    return dict(zip(("date", "side", "price", "quantity"), zip(*rows, strict=True), strict=True))


def half_days(days, scale=1):
    """Bids for two periods. The second is far dearer, so a store trades whatever the model."""
    rng = random.Random(1)
    rows = [
        (str(day), period, side, float(price), round(scale * rng.uniform(50, 150), 1))
        for day in days
        for period, lowest in ((1, 5), (2, 40))
        for side in ("demand", "supply")
        for price in range(lowest, lowest + 12)
    ]
    names = ("date", "period", "side", "price", "quantity")
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def attributes(value, *names):
    return {name: getattr(value, name) for name in names}


def plain(value):
    """An answer as JSON, without the times and job numbers that differ from trip to trip."""
    if isinstance(value, moran.MoranError):
        return {"error": type(value).__name__, "reason": value.reason, "about": [*value.metadata]}
    if isinstance(value, moran.FitJob):
        names = ("state", "warnings", "settings", "last_date", "hyperparameters")
        return plain(attributes(value, *names) | {"of": value.posteriors})
    if isinstance(value, moran.BacktestJob):
        names = ("state", "warnings", "bids", "reports", "plan", "plan_reports")
        return plain(attributes(value, *names))
    if dataclasses.is_dataclass(value):
        names = {field.name for field in dataclasses.fields(value)} - {"message"}
        return plain(attributes(value, *sorted(names)))
    if isinstance(value, moran.Tabular):
        return plain(value.to_dict())
    if isinstance(value, Mapping):
        return {str(key): plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return plain({"length": len(value), **dict(enumerate(value))})
    if isinstance(value, datetime.datetime):
        return "a time"
    return re.sub(r"Jobs/\w+", "Jobs/N", str(value))


async def trip(blocking, address, writer, reader):
    answers, refusals = {}, {}

    def connect(token):
        os.environ["MORAN_TOKEN"] = token
        return (moran.Client if blocking else moran.AsyncClient)(address, timeout=200)

    async def done(result):
        return result if blocking else await result

    async def keep(name, result):
        result = await done(result)
        answers[name] = plain(result)
        if isinstance(result, moran.Tabular):
            answers[f"{name} as a table"] = plain(result.to_dict())
        return result

    async def refuse(name, call, *arguments, **options):
        try:
            await done(call(*arguments, **options))
        except moran.MoranError as error:
            refusals[name] = plain(error) | {"about": sorted(error.metadata)}

    client = connect(writer)
    market = client.market("trip")
    tomorrow = market.forecast(horizon=1, draws=200)
    await keep("health", client.is_serving())
    await refuse("no market", market.info)
    await keep("create", market.create(price_unit="EUR/MWh", quantity_unit="MWh", price_floor=0))
    await refuse("create twice", market.create)
    await keep("update", market.update(price_cap=100, period_minutes=60))
    await refuse("fit to nothing", market.fit)
    await keep("validate", market.push(bids(DAYS[:2]), validate_only=True))
    await keep("push", market.push(bids(DAYS), request_id="once"))
    await refuse("reused id", market.push, bids(DAYS[:2]), request_id="once")
    await keep("delete curves", market.delete_curves(DAYS[-1], DAYS[-1]))
    await keep("history", market.history(DAYS[-3]))
    load = {day: 1_000.0 + number % 5 for number, day in enumerate(DAYS)}
    await keep("covariates", market.set_covariates({"load": load}))
    await keep("first jumps", market.set_first_jumps("demand", {DAYS[0]: 0.0}))
    await keep("known values", market.known_values())
    await refuse("no fit", tomorrow.price)

    fit = await done(market.fit(priors={"p": moran.Uniform(0, 1)}, **QUICK))
    await keep("fit", fit.wait())
    await keep("find fit", client.fit_job(fit.name))
    await keep("fits", client.fit_jobs("trip", state="succeeded"))
    await keep("samples", fit.samples("supply"))
    await keep("info", market.info())
    await keep("markets", client.markets())
    await refuse("delete the serving fit", fit.delete)

    await keep("curves", tomorrow.curves())
    await keep("nearest draw", tomorrow.curves("nearest_draw"))
    await keep("band", tomorrow.band(0.9, simultaneous=True))
    await keep("price", tomorrow.price(buy=[(200, 20.0)], sell=[(50, 10.0)], quantiles=[0.99]))
    await keep("impact", tomorrow.impact("buy", [0, 100, 400]))
    await keep("max quantity", tomorrow.max_quantity("sell", 12.0))
    questions = [market.forecast(target=DAYS[-1], draws=200), client.market("nowhere").forecast()]
    batch = await keep("batch", client.prices(questions))
    refusals["in a batch"] = plain(batch.outcomes[1])
    await refuse("bad level", tomorrow.band, 2.0)
    await refuse("bid above the cap", tomorrow.price, buy=[(1, 101.0)])
    await refuse("too many draws", market.forecast(draws=10**9).price)
    await refuse("beyond the covariate", market.forecast(horizon=9).price)
    await refuse("fit saw later days", market.forecast(as_of=DAYS[40], fit=fit).price)

    plan = {"horizons": [1], "draws": 100, "buy": [(10, 20.0)], **QUICK}
    backtest = await done(market.backtest(DAYS[-6], DAYS[-2], **plan))
    await keep("backtest", backtest.wait())
    await keep("find backtest", client.backtest_job(backtest.name))
    await keep("backtests", client.backtest_jobs("trip"))
    await keep("forecasts", backtest.forecasts())
    await refuse("no plans", backtest.plans)
    await refuse("no scenarios", backtest.scenarios)
    await keep("cancel too late", backtest.cancel())
    await keep("delete backtest", backtest.delete())
    await refuse("no job", backtest.refresh)

    endless = await done(market.fit(**ENDLESS))
    await refuse("delete too early", endless.delete)
    await refuse("samples too early", endless.samples, "demand")
    await done(endless.cancel())
    await refuse("cancelled", endless.wait)
    await keep("delete fit", endless.delete())

    # Since 0.2.0: more about a market.
    await keep("hyperparameter samples", fit.hyperparameter_samples())
    await keep("effects", market.covariate_effects())
    await keep("book", tomorrow.book([("buy", 200, 20.0), ("sell", 50, 10.0)], quantiles=[0.1]))
    await keep("plan", tomorrow.plan(moran.FlexibleVolume("buy", 100, outside_price=25.0)))
    others = market.forecast(draws=200, own_bids=[(day, "buy", 10, 29.0) for day in DAYS[:-1]])
    await keep("price without own bids", others.price())
    await keep("publish", market.set_published_prices({DAYS[-3]: 17.5, DAYS[-2]: 16.5}))
    published = await keep("published", market.published_prices(DAYS[-3], DAYS[-2]))
    answers["published miss"] = plain(published.miss)
    await keep("calendar", market.update(holidays="DE", days_off=[DAYS[9]], delivery_period="19"))
    await refuse("cap below the curves", market.update, price_cap=9, price_limits_from=DAYS[0])

    # A group and its data.
    group, last = client.group("halves"), GROUP_DAYS[-1]
    next_day = group.forecast(horizon=1, draws=50)
    await refuse("no group", group.info)
    await keep("create group", group.create(period_minutes=720, time_zone="UTC"))
    await refuse("create group twice", group.create)
    await keep("update group", group.update(price_floor=0, price_cap=100))
    periods = await done(group.read(half_days(GROUP_DAYS)))
    units = {"price_unit": "EUR/MWh", "quantity_unit": "MW"}
    await keep("validate group", group.push(periods, validate_only=True, **units))
    await keep("push group", group.push(periods, request_id="once", **units))
    await refuse("other unit", group.push, periods, price_unit="JPY/kWh")
    await refuse("two groups", client.group("other").create, {"1": "halves-1"})
    await keep("group history", group.history(last, side="supply"))
    slip_day = DAYS[len(GROUP_DAYS)]
    slip = half_days([slip_day], scale=1_000)
    await refuse("looks wrong", group.push, slip, strict=True)
    await keep("push a slip", group.push(slip))
    await keep("suspects", group.suspects())
    await keep("confirm", group.confirm(slip_day))
    await refuse("confirm no day", group.confirm, DAYS[-1])
    await keep("delete group curves", group.delete_curves(slip_day, slip_day))
    wind = {(day, label): load[day] for day in DAYS[:20] for label in ("1", "2")}
    await keep("group covariates", group.set_covariates({"wind": wind}))
    await keep("group first jumps", group.set_first_jumps("demand", {(DAYS[0], "1"): 0.0}))
    await refuse("no period", group.set_first_jumps, "demand", {(DAYS[0], "3"): 0.0})
    await keep("group known values", group.known_values())
    await keep("publish for group", group.set_published_prices({(last, "1"): 10.5}))
    await keep("group published", group.published_prices())
    await keep("unpublish", group.set_published_prices({(last, "1"): None}))
    await refuse("no group fit", next_day.prices)

    # Its fit and its forecasts.
    group_fit = await done(group.fit(**TINY))
    await keep("group fit", group_fit.wait())
    await keep("group fits", client.fit_jobs("groups/halves"))
    await keep("group info", group.info())
    await keep("groups", client.groups())
    await keep("group effects", group.covariate_effects())
    blocks = {"blocks": {"late": "12:00-24:00"}, "spreads": [("late", "base")]}
    await keep("day", next_day.prices(quantiles=[0.1], **blocks))
    await keep("scenarios", next_day.scenarios(5))
    await keep("price of a period", client.market("halves-2").forecast(draws=50).price())
    await keep("day's book", next_day.book([("1", "buy", 50, 20.0), ("2", "sell", 40, 30.0)]))
    store = moran.Storage(power=10, energy=100, efficiency=0.9, cycle_cost=5)
    await keep("store's plan", next_day.plan(store, caution=0.5, risk_level=0.9))
    await keep("volume's plan", next_day.plan(moran.FlexibleVolume("sell", 60, {"2": (0, 20)})))

    # One backtest gives the scores of its days, their scenarios and a store's plans.
    own = [(day, "1", "buy", 10, 16.0) for day in GROUP_DAYS]
    past = {"horizons": [1], "draws": 20, "keep_scenarios": True, "plan": store, "own_bids": own}
    days = await done(group.backtest(GROUP_DAYS[-2], last, **past, **TINY))
    await keep("group backtest", days.wait())
    await keep("group forecasts", days.forecasts())
    await keep("backtest scenarios", days.scenarios())
    await keep("plans", days.plans())
    await keep("profits", days.profits())
    await keep("group backtests", client.backtest_jobs("groups/-"))

    await keep("delete group only", group.delete(keep_markets=True))
    await keep("group of markets", group.create({"1": "halves-1", "2": "halves-2"}))
    await keep("delete group", group.delete())

    for name, token in (("no token", ""), ("unknown token", writer[::-1]), ("not mine", reader)):
        stranger = connect(token)
        await refuse(name, stranger.market("trip").info)
        if token == reader:
            await refuse("read only", stranger.market("power").delete)
        await done(stranger.close())
    for number in range(4):
        await refuse("server full", client.market(f"spare-{number}").create)
    for info in await done(client.markets()):
        await done(client.market(info.id).delete())
    await done(client.close())
    return {"answers": answers, "refusals": refusals}


if __name__ == "__main__":
    warnings.simplefilter("ignore", moran.MoranWarning)
    report = asyncio.run(trip(sys.argv[1] == "blocking", *sys.argv[2:]))
    ours = (module for name, module in sys.modules.items() if name.partition(".")[0] == "moran")
    json.dump(report | {"code": [module.__file__ for module in ours]}, sys.stdout)
