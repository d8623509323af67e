"""Read `date,side,price,quantity` CSV into step curves."""

import csv
import datetime
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from moran.files.bids import Bids, DayCurve
from moran.files.errors import FileError
from moran.files.options import DETECT, ReadOptions
from moran.files.sources import Sources


def rows_of(sources: Sources) -> list[dict[str, Any]]:
    if isinstance(sources, list | tuple):
        return [row for source in sources for row in rows_of(source)]
    if isinstance(sources, str | Path):
        with Path(sources).open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))
    if hasattr(sources, "read"):
        return list(csv.DictReader(sources))
    names = list(getattr(sources, "columns", sources))
    return [
        dict(zip(names, r, strict=True)) for r in zip(*(sources[n] for n in names), strict=True)
    ]


def read_bids(sources: Sources, options: ReadOptions = DETECT) -> Bids:
    steps: dict[Any, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    try:
        rows = rows_of(sources)
        for row in rows:
            day = datetime.date.fromisoformat(str(row["date"])[:10])
            steps[day, row["side"]][float(row["price"])] += float(row["quantity"])
    except (OSError, KeyError, ValueError) as error:
        raise FileError(f"cannot read bids: {error}") from error
    curves = [
        DayCurve(day, side, np.array(sorted(s)), np.array([s[p] for p in sorted(s)]))
        for (day, side), s in sorted(steps.items())
    ]
    return Bids(tuple(curves), rows_read=len(rows))


def read_periods(sources: Sources, options: ReadOptions = DETECT) -> dict[str, Bids]:
    raise FileError("no column of delivery periods; name it with --period-column")
