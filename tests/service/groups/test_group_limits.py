from support.rpc import Api, day, made_up_periods, member, refused
from support.servers import serve

SMALL = {"MAX_PERIODS": 3, "MAX_MARKETS": 10, "MAX_HOLIDAYS": 2, "MAX_BACKTEST_PRICES": 299}


def too_large(limit):
    return refused("INVALID_ARGUMENT", "LIMIT_EXCEEDED", limit=limit)


def no_room(limit):
    return refused("RESOURCE_EXHAUSTED", "LIMIT_EXCEEDED", limit=limit)


def test_what_a_group_holds_is_bounded(tmp_path):
    env = {f"MORAN_{name}": str(value) for name, value in SMALL.items()}
    with serve(tmp_path / "db", "--workers", "0", env=env) as server, Api(server.address) as api:
        name = api.new_group(made_up_periods(3, 14), period_minutes=60)
        before = api.group(name)
        with too_large("max_periods"):
            api.upload_group(name, made_up_periods(4, 1))
        with no_room("max_periods"):
            api.upload_group(name, made_up_periods([4], 1))
        with no_room("max_periods"):
            api.update(name, period_minutes=30)
        for periods in (2, 3):
            api.new_group(made_up_periods(periods, 1))
        with no_room("max_markets"):
            api.upload_group("groups/other", made_up_periods(3, 1))
        with too_large("max_holidays"):
            api.update(name, days_off=[day(20)], closed_days=[day(21), day(22)])
        with too_large("max_backtest_prices"):
            api.start_backtest(name, first_target=day(12), last_target=day(13), keep_scenarios=True)
        assert api.group(name) == before


def test_a_forecasts_size_counts_every_period(shared_servers):
    api = shared_servers("sqlite").api
    name = api.new_group(made_up_periods(63, 11, steps=2))
    api.fit(name)
    with too_large("max_forecast_size"):
        api.day(name, draws=20_000)
    with too_large("max_forecast_size"):
        api.price(member(name, 1), draws=20_000)
    with too_large("max_forecast_size"):
        api.start_backtest(name, first_target=day(10), last_target=day(10), draws=20_000)
