"""A caller's past bids on a history, and as the rows that a backtest keeps of them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection, insert, select

from moran_engine.auction import GroupHistory, OwnBids
from moran_service.store.floats import pack, unpack
from moran_service.store.schema import backtest_own_bids as table

ByPeriod = Mapping[str, OwnBids]  # by label, which for a single market is empty

# The key, beside a job's settings, by which a repeated request's bids are compared.
DIGEST = "own_bids_digest"


def with_own_bids(history: GroupHistory, bids: ByPeriod) -> GroupHistory:
    histories = {
        period: replace(one, own_bids=bids[period.label]) if period.label in bids else one
        for period, one in history.histories.items()
    }
    return replace(history, histories=histories)


def save(connection: Connection, job_id: int, bids: ByPeriod) -> None:
    for label, own in bids.items():
        packed = pack([own.days, own.prices, own.quantities])
        connection.execute(insert(table), {"job_id": job_id, "period": label, "bids": packed})


def load(connection: Connection, job_id: int) -> ByPeriod:
    found = {}
    for row in connection.execute(select(table).where(table.c.job_id == job_id)):
        days, prices, quantities = unpack(row.bids).reshape(3, -1).copy()
        found[row.period] = OwnBids(days.astype(np.int64), prices, quantities)
    return found
