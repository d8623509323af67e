"""Read values known in advance, by date."""

import datetime

from moran.files.options import DETECT, ReadOptions
from moran.files.reading import rows_of
from moran.files.sources import Sources


def read_covariates(
    sources: Sources, options: ReadOptions = DETECT
) -> dict[str, dict[datetime.date, float]]:
    found: dict[str, dict[datetime.date, float]] = {}
    for row in rows_of(sources):
        day = datetime.date.fromisoformat(str(row.pop("date"))[:10])
        for name, value in row.items():
            if value != "":
                found.setdefault(name, {})[day] = float(value)
    return found
