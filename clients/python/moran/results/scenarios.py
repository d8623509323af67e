"""Scenarios of whole days in long form. A year has millions of rows, so all is arrays."""

import functools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from moran._rpc import wire
from moran._types import FilePath, Floats
from moran.display import html_tables
from moran.display.tables import Tabular, require
from moran.v1 import backtest_pb2, forecast_pb2

Columns = dict[str, NDArray[Any]]

ROWS_A_GROUP = 250_000


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive scenarios of one forecast."""

    target: str
    horizon: int
    first_draw: int
    labels: Sequence[str]
    prices: Floats  # (draws, periods)
    volumes: Floats | None = None  # likewise
    starts: Sequence[str] = ()

    def columns(self) -> Columns:
        draws, periods = self.prices.shape
        columns: Columns = {
            "target": np.full(self.prices.size, self.target, "datetime64[D]"),
            "horizon": np.full(self.prices.size, self.horizon, np.int32),
            "draw": np.repeat(self.first_draw + np.arange(draws, dtype=np.int32), periods),
            "period": np.tile(np.array(self.labels, str), draws),
            "price": self.prices.ravel(),
        }
        if self.volumes is not None:
            columns["volume"] = self.volumes.ravel()
        if any(self.starts):
            columns["start"] = np.tile(np.array(self.starts, str), draws)
        return columns


class DayScenarios(Tabular):
    """Equally likely ways in which whole days may turn out, with a row for each period of each.

    The columns are target, horizon, draw (from 0), period (its label) and price, which is missing
    where there is no trade. A forecast's also have volume, and start if that is known.
    `scenarios["price"]` is a NumPy array, and `len` counts the rows.
    """

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = runs or [Run("NaT", 0, 0, (), np.empty((0, 0)))]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return np.concatenate([run.columns()[name] for run in self._runs])

    def __len__(self) -> int:
        return sum(run.prices.size for run in self._runs)

    def __repr__(self) -> str:
        return f"<DayScenarios of {len(self)} rows: {', '.join(self._runs[0].columns())}>"

    def _repr_html_(self) -> str:
        """From the first runs alone, unless that is all."""
        first = DayScenarios(self._runs[: 1 if len(self) > html_tables.MOST_ROWS else None])
        return html_tables.of_columns(first.to_dict(), rows=len(self))

    def to_dict(self) -> dict[str, list[Any]]:
        columns = _joined(self._runs)
        columns["price"] = np.where(np.isnan(columns["price"]), np.array(None), columns["price"])
        return {name: column.tolist() for name, column in columns.items()}

    def to_pandas(self) -> Any:
        return require("pandas", "pip install pandas").DataFrame(_joined(self._runs))

    def to_polars(self) -> Any:
        polars = require("polars", "pip install polars")
        return polars.DataFrame(_joined(self._runs), nan_to_null=True)

    def to_csv(self, file: FilePath | TextIO) -> None:
        if isinstance(file, str | os.PathLike):
            super().to_csv(file)
            return
        file.write(",".join(self._runs[0].columns()) + "\n")
        for columns in self._row_groups():
            cells = {name: column.astype(str) for name, column in columns.items()}
            cells["price"][np.isnan(columns["price"])] = ""
            lines = functools.reduce(
                lambda a, b: np.char.add(np.char.add(a, ","), b), cells.values()
            )
            file.writelines(np.char.add(lines, "\n").tolist())

    def save(self, path: FilePath) -> None:
        """Write Parquet, which needs pyarrow, or CSV if the path ends in .csv."""
        if is_csv(path):
            self.to_csv(path)
            return
        arrow, parquet = require_parquet()

        def table(columns: Columns) -> Any:  # from_pandas turns NaN into null
            return arrow.table({n: arrow.array(c, from_pandas=True) for n, c in columns.items()})

        schema = table(self._runs[0].columns()).schema
        with Path(path).open("wb") as file, parquet.ParquetWriter(file, schema) as writer:
            for columns in self._row_groups():
                writer.write_table(table(columns))

    def _row_groups(self) -> Iterator[Columns]:
        size = max(ROWS_A_GROUP // max(self._runs[0].prices.size, 1), 1)
        return (_joined(self._runs[at : at + size]) for at in range(0, len(self._runs), size))


def is_csv(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".csv"


def require_parquet() -> tuple[Any, Any]:
    advice = "pip install pyarrow, or end the file's name in .csv"
    return require("pyarrow", advice), require("pyarrow.parquet", advice)


def _joined(runs: Sequence[Run]) -> Columns:
    each = [run.columns() for run in runs]
    return {name: np.concatenate([columns[name] for columns in each]) for name in each[0]}


def read_day_run(message: forecast_pb2.ForecastDayResponse) -> Run:
    shape = len(message.scenarios), len(message.periods)
    return Run(
        message.basis.target,
        message.basis.horizon,
        first_draw=0,
        labels=[period.label for period in message.periods],
        prices=np.reshape([wire.floats(one.prices) for one in message.scenarios], shape),
        volumes=np.reshape([wire.floats(one.volumes) for one in message.scenarios], shape),
        starts=[period.start for period in message.periods],
    )


def read_backtest_run(message: backtest_pb2.BacktestScenarios) -> Run:
    prices = wire.floats(message.prices).reshape(-1, len(message.periods))
    return Run(message.target, message.horizon, message.first_draw, list(message.periods), prices)
