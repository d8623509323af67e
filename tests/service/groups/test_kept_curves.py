"""A server that keeps a group's curves answers just as one that reads them all again."""

import pytest

from moran_engine.models.settings import lookback
from moran_service.store import backup
from support.rpc import DEMAND, SUPPLY, Api, day, made_up, made_up_periods, member
from support.servers import serve

GROUP = "groups/zone"
DAYS = lookback(2) + 5  # so that the oldest day drops out as a new one comes
CHANGED = "replaced or deleted"


@pytest.fixture
def replicas(location):
    """One server with a cache, and one without."""
    with (
        serve(location) as keeping,
        serve(location, "--cache-mib", "0", "--workers", "0") as reading,
        Api(keeping.address) as keeping.api,
        Api(reading.address) as reading.api,
    ):
        yield keeping, reading


def begin(api, periods):
    api.create_group("zone", period_minutes=720)
    api.upload_group(GROUP, periods)
    api.fit(GROUP)


def agreed(replicas, **query):
    keeping, reading = (one.api.day(GROUP, scenario_count=100, **query) for one in replicas)
    assert keeping == reading
    return keeping.basis


def test_every_change_counts_at_once(replicas):
    here, there = (server.api for server in replicas)
    first, gap, half = member(GROUP, 1), DAYS - 100, DAYS - 50
    begin(here, made_up_periods(2, [one for one in range(DAYS) if one not in (gap, half)]))
    before = agreed(replicas)
    seen = {before.data_digest}

    def after(_):
        basis = agreed(replicas)
        assert basis.data_digest not in seen
        seen.add(basis.data_digest)
        return " ".join(basis.warnings)

    assert CHANGED not in after(here.upload_group(GROUP, made_up_periods(2, [DAYS])))
    assert agreed(replicas, as_of=day(DAYS - 1)).data_digest == before.data_digest
    after(there.upload_group(GROUP, made_up_periods(2, [DAYS + 1])))
    after(there.upload_group(GROUP, made_up_periods(2, [gap])))
    there.upload(first, made_up([half], sides=[DEMAND]))
    assert agreed(replicas).data_digest in seen  # a day with one side is not read
    assert CHANGED not in after(there.upload(first, made_up([half], sides=[SUPPLY])))
    corrected = after(there.upload(first, made_up([DAYS - 30], sides=[SUPPLY], seed=1)))
    assert f"{CHANGED} ({day(DAYS - 30)})" in corrected
    after(here.upload(first, made_up([DAYS + 1], sides=[DEMAND], seed=1)))
    after(there.delete_curves(first, day(DAYS - 40), day(DAYS - 38)))
    after(there.delete_curves(GROUP, day(DAYS + 1), day(DAYS + 1)))
    after(there.upload_group(GROUP, made_up_periods(4, [DAYS + 1]), period_minutes=360))
    after(there.upload(first, made_up([DAYS - 2], seed=2)))
    assert [server.metric("moran_cache_curve_bytes") > 0 for server in replicas] == [True, False]


def test_a_group_that_is_made_anew_or_restored_has_only_its_own_curves(
    replicas, location, tmp_path
):
    api = replicas[1].api
    begin(api, made_up_periods(2, 30))
    saved = agreed(replicas)
    backup.back_up(location, tmp_path / "backup")
    api.upload_group(GROUP, made_up_periods(2, range(25, 31), seed=1))
    assert agreed(replicas).origin == day(30)

    api.delete(GROUP, delete_markets=True)
    begin(api, made_up_periods(2, 30, seed=2))
    assert agreed(replicas).data_digest != saved.data_digest

    api.delete(GROUP, delete_markets=True)
    backup.restore(tmp_path / "backup", location)  # its markets have the first ones' ids
    assert agreed(replicas) == saved
