"""A whole day's forecast as readable tables."""

import moran
from moran.cli.output import say, table
from moran.cli.views.price_views import interval_headings, number_cell, show_basis
from moran.display import notation


class _Columns:
    """The figures that periods and blocks both have."""

    def __init__(self, day: moran.DayPrices) -> None:
        basis, periods = day.basis, day.periods.values()
        ends = (end for period in periods for end in (period.price.lower, period.price.upper))
        self.places = notation.price_decimals(ends)
        self._volume_places = notation.decimals(period.volume.median for period in periods)
        self._quantiles = list(day.blocks["base"].volume.quantiles)
        names = ("Median", *interval_headings(day.level), *map(notation.level, self._quantiles))
        self.headings = [
            *(f"{name}\n{basis.price_unit}" for name in names),
            f"Volume\n{basis.quantity_unit}",
        ]

    def cells(
        self, price: moran.Distribution, volume: moran.Distribution | None = None
    ) -> list[str]:
        values = (
            price.median,
            price.lower,
            price.upper,
            *map(price.quantiles.get, self._quantiles),
        )
        traded = number_cell(volume.median, self._volume_places) if volume else ""
        return [*(number_cell(value, self.places) for value in values), traded]


def show_day(day: moran.DayPrices) -> None:
    columns = _Columns(day)
    show_basis(day.basis)
    risky = any(period.no_trade_probability for period in day.periods.values())
    table(
        [
            "Period",
            "Start",
            *columns.headings,
            f"Last day\n{day.basis.price_unit}",
            *["No trade\nchance"] * risky,
        ],
        [
            [
                label,
                notation.clock(period.start),
                *columns.cells(period.price, period.volume),
                number_cell(period.last_price, columns.places),
                *[notation.percent(period.no_trade_probability)] * risky,
            ]
            for label, period in day.periods.items()
        ],
        text=2,
    )
    say()
    show_blocks(day)


def show_blocks(day: moran.DayPrices) -> None:
    columns = _Columns(day)
    rows = [
        [name, str(len(block.periods)), *columns.cells(block.price, block.volume)]
        for name, block in day.blocks.items()
    ]
    rows += [[" - ".join(pair), "", *columns.cells(price)] for pair, price in day.spreads.items()]
    rows.append(["dearest - cheapest sixth", "", *columns.cells(day.daily_spread)])
    table(["Block or spread", "Periods", *columns.headings], rows)
