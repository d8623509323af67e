"""Real auctions from the folder that `MORAN_REAL_DATA` names."""

import csv
import gzip
from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np

from moran_engine.auction import Curve, Day, History, Side


def read(folder, series):
    (file,) = folder.glob(f"{series}.csv*")
    bids = defaultdict(list)
    with (gzip.open if file.suffix == ".gz" else open)(file, "rt", newline="") as rows:
        for row in csv.DictReader(rows):
            bids[row["date"], row["side"]].append((float(row["price"]), float(row["quantity"])))

    def auction(day):
        curves = (Curve.from_bids(side, *np.transpose(bids[day, side])) for side in Side)
        return Day(date.fromisoformat(day), *curves)

    return History(tuple(map(auction, sorted({day for day, _ in bids}))))


def with_published(history, folder, series):
    with (folder / f"{series}.prices.csv").open(newline="") as rows:
        prices = {
            date.fromisoformat(row["date"]): float(row["price"]) for row in csv.DictReader(rows)
        }
    return replace(history, published=prices)
