"""When hours become quarter-hours."""

import pytest

from support.rpc import day, labels_of, made_up, made_up_periods, member, new_id, refused

HOURS = {"period_minutes": 60, "quantity_unit": "MWh"}
QUARTERS = {"period_minutes": 15, "quantity_unit": "MW"}
EIGHT = [str(number) for number in range(1, 9)]


@pytest.fixture
def group(api):
    """Two hours of 14 days, with a fit."""
    name = api.new_group(made_up_periods(2, 14), **HOURS)
    api.fit(name)
    return name


def volumes(answer):
    return [period.volume.median for period in answer.periods]


def test_declared_ahead_the_quarters_share_their_hours_energy(api, group):
    hourly = api.day(group)
    changed = api.update(group, period_minutes=15)
    assert (labels_of(changed.periods), labels_of(changed.earlier_periods)) == (EIGHT, ["1", "2"])
    assert changed.periods[5].market == member(group, "15m-6")
    answer = api.day(group)
    assert (answer.basis.target, answer.periods[5].start) == (day(14), "01:15")
    assert volumes(answer)[3:5] == pytest.approx([one / 4 for one in volumes(hourly)], rel=0.1)
    assert any("0 days of their own" in warning for warning in answer.basis.warnings)
    assert api.price(member(group, "15m-6")).price == answer.periods[5].price
    with refused("FAILED_PRECONDITION", "NO_FIT", "turned to shorter periods"):
        api.price(member(group, 1))


def test_the_change_is_undone_until_the_first_quarter_comes(api, group):
    before = api.day(group)
    api.update(group, **QUARTERS)
    assert api.market(member(group, 1)).quantity_unit == "MWh"
    restored = api.update(group, period_minutes=60)
    assert (restored.quantity_unit, restored.earlier_periods) == ("MWh", [])
    assert api.day(group).periods == before.periods
    api.upload_group(group, made_up_periods(8, [14]), **QUARTERS)
    for minutes in (60, 10, None):
        with refused("FAILED_PRECONDITION", "PERIOD_MISMATCH"):
            api.update(group, period_minutes=minutes)


def test_the_first_push_of_quarters_makes_the_change_and_may_turn_to_power(api, group):
    hourly = api.day(group)
    with refused("FAILED_PRECONDITION", "PERIOD_MISMATCH"):
        api.upload_group(group, made_up_periods(8, [13, 14]), **QUARTERS)
    changed = api.upload_group(group, made_up_periods(8, [14]), **QUARTERS).group
    assert (changed.quantity_unit, changed.last_date) == ("MW", day(14))
    answer = api.day(group)
    assert (labels_of(answer.periods), answer.basis.quantity_unit) == (EIGHT, "MW")
    assert volumes(answer)[3:5] == pytest.approx(volumes(hourly), rel=0.4)
    with refused("FAILED_PRECONDITION", "UNIT_MISMATCH"):
        api.upload_group(group, made_up_periods(8, [15]), period_minutes=15, quantity_unit="MWh")

    api.upload_group(group, made_up_periods(8, [15]))
    report = api.replay(group, first_target=day(12), last_target=day(15)).reports[0]
    assert (report.target_count, labels_of(report.periods)) == (1, EIGHT)
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", "longer periods"):
        api.start_backtest(group, first_target=day(12), last_target=day(13))


def test_only_an_hours_energy_may_be_read_as_power(api):
    name = api.new_group(made_up_periods(2, 1), period_minutes=30, quantity_unit="MWh")
    with refused("FAILED_PRECONDITION", "UNIT_MISMATCH"):
        api.upload_group(name, made_up_periods(4, [1]), **QUARTERS)


def test_hours_that_come_after_the_change_stay_hours(api, group):
    api.upload_group(group, made_up_periods(8, [14]), **QUARTERS)
    before = api.day(group)
    with refused("FAILED_PRECONDITION", "PERIOD_MISMATCH", "state the period_minutes"):
        api.upload_group(group, made_up_periods(2, [15]))
    stored = api.upload_group(group, made_up_periods([1, 2, "2b"], [15]), **HOURS)
    assert labels_of(stored.group.earlier_periods) == ["1", "2", "2b"]
    assert stored.periods[2].market.name == member(group, "2b")
    api.update(member(group, 1), period_minutes=5)
    after = api.day(group)
    assert (after.basis.origin, after.periods) == (day(14), before.periods)


def test_the_number_of_periods_shows_a_change_that_is_not_stated(api):
    name = f"groups/{new_id()}"
    api.upload_group(name, made_up_periods(24, 1))
    with refused("FAILED_PRECONDITION", "PERIOD_MISMATCH"):
        api.upload_group(name, made_up_periods(48, 1))
    group = api.upload_group(name, made_up_periods(48, [1])).group
    assert (group.period_minutes, len(group.periods), len(group.earlier_periods)) == (30, 48, 24)
    assert api.market(member(name, 7)).demand.day_count == 1


def test_periods_that_go_by_their_start_keep_doing_so(api):
    name = api.new_group({"1800": made_up(1)}, period_minutes=60)
    assert labels_of(api.update(name, period_minutes=30).periods) == ["1800", "1830"]
    shortest = api.update(name, period_minutes=15)
    assert labels_of(shortest.periods) == ["1800", "1815", "1830", "1845"]
    assert [period.minutes for period in shortest.earlier_periods] == [30, 30, 60]
