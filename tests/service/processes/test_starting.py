import re
import subprocess
import sys
from pathlib import Path

import grpc
import pytest

from moran_service.cli.server_commands import COMMANDS
from support.rpc import DEMAND, Api
from support.servers import MORAN, PATIENCE, Process, serve

OPERATIONS = Path(__file__).parents[3] / "docs" / "operations.md"


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen"])
def test_a_second_server_on_a_taken_port_refuses_to_start(shared_servers, tmp_path, flag):
    first = shared_servers("sqlite")
    taken = first.address if flag == "--listen" else first.metrics_address
    free = ["--listen", "127.0.0.1:0", "--metrics-listen", "off"]
    with Process([*MORAN, "serve", "--database", tmp_path / "db", *free, flag, taken]) as second:
        assert second.popen.wait(PATIENCE) == 1
    assert f"cannot listen on {taken}" in second.log
    assert "Traceback" not in second.log


def test_an_internal_error_shows_only_an_id_that_is_in_the_log(tmp_path):
    program = """
from moran_service.api import fields
from moran_service.cli import main

def broken(bids, *_):
    raise KeyError(bids[0].price)

fields.bids = broken
main()
"""
    launcher = [sys.executable, "-c", program]
    with serve(tmp_path / "db", "--workers", "0", launcher=launcher) as server:
        with Api(server.address) as api, pytest.raises(grpc.RpcError) as raised:
            api.price("markets/a", [{"side": DEMAND, "price": 43.218765, "quantity": 1}])
        logged = server.wait_for("internal_error")
    assert raised.value.code() == grpc.StatusCode.INTERNAL
    assert re.fullmatch(f"internal error {logged['error_id']};[a-z ]+", raised.value.details())
    assert (logged["exception"], "broken" in logged["stack"][-1]) == ("KeyError", True)
    assert "43.218765" not in server.log


def test_the_operators_commands_load_without_the_engine_or_the_store():
    program = "import sys, moran_service.cli.server_commands; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"moran_engine", "sqlalchemy"} & set(loaded)


def test_every_flag_has_its_variable_and_its_line_in_the_manual():
    manual = OPERATIONS.read_text()
    for command in COMMANDS:
        for option in command.params:
            if option.opts[0].startswith("--"):
                assert option.envvar == f"MORAN_{option.name.upper()}"
                assert f"`{option.opts[0]}`" in manual


def test_every_metric_of_ours_is_in_the_manual(shared_servers):
    names = re.findall(r"^# TYPE ((?:moran|grpc)_\w+)", shared_servers("sqlite").scrape(), re.M)
    assert len(names) > 15
    assert [name for name in names if f"`{name}`" not in OPERATIONS.read_text()] == []
