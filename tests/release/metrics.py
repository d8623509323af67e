"""The names, types and labels in a real server's scrape."""

import warnings

from prometheus_client.parser import text_string_to_metric_families

import moran
from support import toy_market
from support.servers import serve, wait_until

# Which calls the client makes for a task is its own affair, and buf guards their names.
_FREE_LABELS = {"grpc_service", "grpc_method"}


def scrape(folder):
    """The page of a new server with a fitted and scored market, which has every series."""
    bids = toy_market.bids(days=30)
    past = {name: column[bids["date"] < str(toy_market.day(0))] for name, column in bids.items()}
    with (
        serve(folder / "moran.db") as server,
        moran.Client(server.address, tls=False) as client,
        warnings.catch_warnings(action="ignore", category=moran.MoranWarning),
    ):
        market = client.market("power")
        market.push(past)
        market.fit(samples=64, max_simulations=3_000).wait()
        market.push(bids)
        # Either name will do, so that the loss of one is reported instead of waited for.
        signs = ("moran_market_scored_days", "moran_market_price_mae")
        wait_until(lambda: any(map(server.metric, signs)))
        return server.scrape()


def describe(page):
    facts = {}
    for family in text_string_to_metric_families(page):
        for sample in family.samples:
            series = facts.setdefault(sample.name, {"type": family.type, "labels": {}})
            for label, value in sorted(sample.labels.items()):
                values = series["labels"].setdefault(label, [])
                if label not in _FREE_LABELS:
                    values[:] = sorted({*values, value})
    return dict(sorted(facts.items()))
