"""The effects of covariates as readable tables, one for each covariate."""

from collections.abc import Sequence

import numpy as np

import moran
from moran._types import Floats
from moran.cli.output import say, table
from moran.cli.views.price_views import number_cell
from moran.display import notation
from moran.results.effects import in_brief, period_name

_Column = tuple[str, list[str]]  # a heading and its cells


def show_effects(answer: moran.CovariateEffects) -> None:
    by_period = bool(answer.effects[0].period)
    say(f"{answer.market}: effects as of {answer.origin}, from {answer.fit}")
    say("Changes against the median value (*), once a value has lasted a few days.")
    if by_period:
        say("The price in a few periods; --csv and --json have all, with intervals and quantities.")
    elif answer.effects[0].price is not None:
        say("Demand and supply are read at the price at which the market clears now.")
    prices = [one.price for one in answer.effects if one.price is not None]
    places = notation.price_decimals(np.concatenate(prices) if prices else ())
    for effects in in_brief(answer.effects).values():
        columns = (_of_periods if by_period else _of_market)(answer, effects, places)
        headings, cells = zip(*columns, strict=True)
        rows = range(max(map(len, cells)))
        say()
        table(
            headings, [[one[at] if at < len(one) else "" for one in cells] for at in rows], text=0
        )


def _of_market(
    answer: moran.CovariateEffects, effects: Sequence[moran.CovariateEffect], places: int
) -> list[_Column]:
    (effect,) = effects
    prices = {"Price": effect.price, "95% low": effect.price_lower, "95% high": effect.price_upper}
    quantities = {"Demand": effect.demand, "Supply": effect.supply}
    sides = [
        side for one in answer.effects for side in (one.demand, one.supply) if side is not None
    ]
    quantity_places = min(notation.decimals(np.concatenate(sides), 3), 6)
    return [_values(effect)] + [
        (f"{name}\n{unit}", _cells(changes, decimals))
        for named, unit, decimals in (
            (prices, answer.price_unit, places),
            (quantities, answer.quantity_unit, quantity_places),
        )
        for name, changes in named.items()
        if changes is not None
    ]


def _of_periods(
    answer: moran.CovariateEffects, effects: Sequence[moran.CovariateEffect], places: int
) -> list[_Column]:
    """A period whose values are not those of the one before it has a column of its own for them."""
    columns, values = [], None
    for effect in effects:
        if _values(effect) != values:
            columns.append(values := _values(effect))
        cells = ["-"] * len(effect.values) if effect.price is None else _cells(effect.price, places)
        columns.append((f"{period_name(effect)}\n{answer.price_unit}", cells))
    return columns


def _values(effect: moran.CovariateEffect) -> _Column:
    places = notation.decimals(effect.values, 3)
    while places < 12 and len(set(effect.values.round(places))) < len(effect.values):
        places += 1
    return effect.covariate, [
        "* " * (value == effect.reference) + notation.fixed(value, places)
        for value in effect.values.tolist()
    ]


def _cells(changes: Floats, places: int) -> list[str]:
    return [number_cell(change, places, signed=bool(round(change, places))) for change in changes]
