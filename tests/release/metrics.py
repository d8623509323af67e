"""The names, types and labels in a real server's scrape."""

import os
import warnings
from unittest import mock

from prometheus_client.parser import text_string_to_metric_families

import moran
from release.command_output import half_days
from release.guarded_server import WRITER
from support import toy_market
from support.servers import environment, wait_until

# Which calls the client makes for a task is its own affair, and buf guards their names.
_FREE_LABELS = {"grpc_service", "grpc_method"}


def scrape(server):
    """The page of a server that has run the command lines, once it has every series.

    Those lines leave a market and a group fitted. One more day of curves gets each of them scored.
    """
    next_day = toy_market.day(1)
    with (
        mock.patch.dict(os.environ, environment(MORAN_TOKEN=WRITER), clear=True),
        moran.Client(server.address) as client,
        warnings.catch_warnings(action="ignore", category=moran.MoranWarning),
    ):
        client.market("power").push(toy_market.bids(1, next_day, seed=9))
        client.group("halves").push(half_days(1, next_day))

    def is_scored(kind):
        # Either name will do, so that the loss of one is reported instead of waited for.
        return any(server.metric(f"moran_{kind}_{name}") for name in ("scored_days", "price_mae"))

    wait_until(lambda: is_scored("market") and is_scored("group"))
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
