"""A user's program that makes every call, and prints what it got as JSON.

    python trip.py blocking|asyncio ADDRESS WRITER_TOKEN READER_TOKEN

Each record's client.zip holds a copy from the day of its release, and the tests run that copy.
This file is for the next record. It imports nothing from the tests, so its copies never go stale.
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


def bids(days):
    rng = random.Random(0)
    rows = [
        (str(day), side, float(price), round(rng.uniform(50, 150), 1))
        for day in days
        for side in ("demand", "supply")
        for price in range(5, 30)
    ]
    return dict(zip(("date", "side", "price", "quantity"), zip(*rows, strict=True), strict=True))


def plain(value):
    """An answer as JSON, without the times and job numbers that differ from trip to trip."""
    if isinstance(value, moran.MoranError):
        return {"error": type(value).__name__, "reason": value.reason, "about": [*value.metadata]}
    if isinstance(value, moran.FitJob):
        return plain({"state": value.state, "settings": value.settings, "of": value.posteriors})
    if isinstance(value, moran.BacktestJob):
        return plain({"state": value.state, "bids": value.bids, "reports": value.reports})
    if dataclasses.is_dataclass(value):
        names = {field.name for field in dataclasses.fields(value)} - {"message"}
        return {name: plain(getattr(value, name)) for name in sorted(names)}
    if isinstance(value, moran.Table):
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
    await keep("cancel too late", backtest.cancel())
    await keep("delete backtest", backtest.delete())
    await refuse("no job", backtest.refresh)

    endless = await done(market.fit(**ENDLESS))
    await refuse("delete too early", endless.delete)
    await refuse("samples too early", endless.samples, "demand")
    await done(endless.cancel())
    await refuse("cancelled", endless.wait)
    await keep("delete fit", endless.delete())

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
