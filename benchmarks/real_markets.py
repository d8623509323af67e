"""The real markets of the accuracy benchmark, from the folder that MORAN_REAL_DATA names."""

import csv
import os
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from benchmarks import markets
from moran.files import read_periods
from moran_engine.auction import Calendar, GroupHistory, History, day_periods
from moran_service.calendars import public_holidays


@dataclass(frozen=True)
class RealMarket:
    name: str
    bids: str  # a pattern of files. Parquet files hold whole days, and a CSV file one auction
    first_target: str
    last_target: str
    every: int = 1  # one target in so many is scored
    country: str = ""
    published: str = ""

    def histories(self) -> list[GroupHistory]:
        """One group, or each single auction as a day of one period."""
        folder = Path(os.environ["MORAN_REAL_DATA"])
        if not (files := sorted(folder.glob(self.bids))):
            raise FileNotFoundError(f"{folder} has no {self.bids}; check MORAN_REAL_DATA")
        if files[0].suffix == ".csv":
            singles = (History(tuple(markets.read(file))).compact() for file in files)
            return [GroupHistory.of_market(history) for history in singles]
        prices = _published(folder / self.published) if self.published else {}
        bids = read_periods(files)
        histories = (
            (
                one,
                History(
                    tuple(markets.days_of(bids[one.label])), published=prices.get(one.label, {})
                ),
            )
            for one in day_periods(list(bids))
        )
        calendar = Calendar(days_off=public_holidays(self.country, "country"))
        return [GroupHistory.of(histories, calendar)]


MARKETS = (
    RealMarket("Japan", "jepx_day/*.parquet", "2023-08-05", "2024-08-03", 5, "JP"),
    RealMarket(
        "Colombia", "colombia.parquet", "2012-05-01", "2012-08-31", 2, "CO", "colombia.prices.csv"
    ),
    # Up to the eve of the short day, which these files number from 1 to 23.
    RealMarket(
        "Spain",
        "omie_offered.parquet",
        "2025-03-13",
        "2025-03-29",
        1,
        "ES",
        "omie_offered.prices.csv",
    ),
    RealMarket("Italy", "gme_0700.csv", "2023-03-01", "2023-12-31"),
    RealMarket("Gas", "sttm_*[ye].csv", "2026-07-06", "2026-08-20"),
)


def _published(file: Path) -> Mapping[str, Mapping[date, float]]:
    found: dict[str, dict[date, float]] = defaultdict(dict)
    with file.open(newline="") as rows:
        for row in csv.DictReader(rows):
            found[row["period"]][date.fromisoformat(row["date"])] = float(row["price"])
    return found
