"""A whole day's forecast as readable tables."""

import moran
from moran import notation
from moran.cli.output import say, table
from moran.cli.views.price_views import interval_headings, number_cell, show_basis


def show_day(day: moran.DayPrices) -> None:
    basis, periods = day.basis, day.periods.values()
    places = notation.price_decimals(end for p in periods for end in (p.price.lower, p.price.upper))
    volume_places = notation.decimals(period.volume.median for period in periods)
    quantiles = list(day.blocks["base"].volume.quantiles)
    names = ("Median", *interval_headings(day.level), *map(notation.level, quantiles))
    headings = [
        *(f"{name}\n{basis.price_unit}" for name in names),
        f"Volume\n{basis.quantity_unit}",
    ]

    def cells(price: moran.Distribution, volume: moran.Distribution | None = None) -> list[str]:
        values = (price.median, price.lower, price.upper, *map(price.quantiles.get, quantiles))
        traded = number_cell(volume.median, volume_places) if volume else ""
        return [*(number_cell(value, places) for value in values), traded]

    show_basis(basis)
    risky = any(period.no_trade_probability for period in periods)
    table(
        [
            "Period",
            "Start",
            *headings,
            f"Last day\n{basis.price_unit}",
            *["No trade\nchance"] * risky,
        ],
        [
            [
                label,
                notation.clock(period.start),
                *cells(period.price, period.volume),
                number_cell(period.last_price, places),
                *[notation.percent(period.no_trade_probability)] * risky,
            ]
            for label, period in day.periods.items()
        ],
        text=2,
    )
    say()
    rows = [
        [name, str(len(block.periods)), *cells(block.price, block.volume)]
        for name, block in day.blocks.items()
    ]
    rows += [[" - ".join(pair), "", *cells(price)] for pair, price in day.spreads.items()]
    rows.append(["dearest - cheapest sixth", "", *cells(day.daily_spread)])
    table(["Block or spread", "Periods", *headings], rows)
