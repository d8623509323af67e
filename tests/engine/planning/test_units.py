import pytest

from moran_engine.planning import Units


@pytest.mark.parametrize(
    ("price", "quantity", "hours", "energy", "cash"),
    [
        ("JPY/kWh", "MW", 0.5, (0.5, "MWh"), (500, "JPY")),
        ("円/kWh", "MW", 0.5, (0.5, "MWh"), (500, "円")),
        ("EUR/MWh", "MWh", 0.25, (1, "MWh"), (1, "EUR")),
        ("EUR/MWh", "MWh/h", 0.25, (0.25, "MWh"), (0.25, "EUR")),
        ("€ per mwh", "GW", 1, (1, "GWh"), (1000, "€")),
        ("EUR/MW/h", "MW", 4, (4, "MWh"), (4, "EUR")),
        ("AUD/GJ", "GJ", None, (1, "GJ"), (1, "AUD")),
        ("AUD/GJ", "TJ/day", 12, (0.5, "TJ"), (500, "AUD")),
        ("EUR/GJ", "MWh", None, (1, "MWh"), (3.6, "EUR")),
        ("p/therm", "MMBtu", None, (1, "MMBtu"), (10, "p")),
        ("USD/t", "t", None, (1, "t"), (1, "USD")),
    ],
)
def test_what_a_quantity_of_1_at_a_price_of_1_comes_to(price, quantity, hours, energy, cash):
    units = Units.of(price, quantity, [hours])
    assert units.settled
    assert (units.energy[0], units.energy_unit) == energy
    assert (pytest.approx(units.energy[0] * units.cash), units.cash_unit) == cash


@pytest.mark.parametrize(
    ("price", "quantity", "hours", "cause", "cash_unit"),
    [
        ("", "", 0.5, "no quantity unit and there is no price unit", "price * quantity * h"),
        ("EUR/MWh", "", None, "no quantity unit", "EUR/MWh * quantity"),
        ("", "GJ", None, "no price unit", "price * GJ"),
        ("EUR/MWh", "MW", None, "length is not known", "EUR/MWh * MW * periods"),
        ("EUR", "MWh", 1, "does not say what one MWh costs", "EUR * MWh"),
        ("EUR/MW", "MW", 4, "does not say what one MWh costs", "EUR/MW * MWh"),
        ("EUR/MWh", "m3", None, "does not say what one m3 costs", "EUR/MWh * m3"),
    ],
)
def test_units_that_leave_the_amount_open_say_so(price, quantity, hours, cause, cash_unit):
    units = Units.of(price, quantity, [hours])
    assert (units.settled, units.cash, units.cash_unit) == (False, 1, cash_unit)
    assert cause in units.warning
