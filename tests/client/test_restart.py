from concurrent.futures import ThreadPoolExecutor

import pytest

import moran
from support import toy_market
from support.desk import QUICK
from support.servers import serve


@pytest.mark.filterwarnings("ignore::moran.MoranWarning")
def test_a_wait_survives_a_killed_server(tmp_path):
    database = tmp_path / "moran.db"
    with (
        ThreadPoolExecutor(1) as pool,
        serve(database, "--workers", "0") as first,
        moran.Client(first.address) as client,
    ):
        market = client.market("power")
        market.push(toy_market.bids(days=40))
        waiting = pool.submit(market.fit(**QUICK).wait, timeout=250)
        first.popen.kill()
        first.popen.wait()
        with serve(database, "--listen", first.address):
            assert waiting.result().state == "succeeded"
            assert market.forecast().price().median > 0
