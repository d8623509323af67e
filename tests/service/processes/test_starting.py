import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import grpc
import pytest

from moran_service import listening
from moran_service.cli.server_commands import COMMANDS
from moran_service.errors import StartupError
from moran_service.settings import usable_cores
from support.rpc import DEMAND, Api, refused
from support.servers import MORAN, PATIENCE, Process, Server, moran_after, serve

MONITORING = Path(__file__).parents[3] / "docs/operating/monitoring.md"


@pytest.mark.parametrize(
    ("flag", "host"), [("--listen", "localhost"), ("--metrics-listen", "127.0.0.1")]
)
def test_a_second_server_on_a_taken_port_refuses_to_start(shared_servers, tmp_path, flag, host):
    first = shared_servers("sqlite")
    taken = first.address if flag == "--listen" else first.metrics_address
    taken = taken.replace("127.0.0.1", host)
    free = ["--listen", "127.0.0.1:0", "--metrics-listen", "off"]
    with Process([*MORAN, "serve", "--database", tmp_path / "db", *free, flag, taken]) as second:
        assert second.popen.wait(PATIENCE) == 1
    assert f"cannot listen on {taken}" in second.log
    assert "Traceback" not in second.log


@pytest.mark.parametrize("held", ["127.0.0.1", "::1"])
def test_localhost_is_taken_whole_or_not_at_all(held):
    with ExitStack() as stack:
        try:
            family = socket.AF_INET6 if ":" in held else socket.AF_INET
            other = stack.enter_context(socket.create_server((held, 0), family=family))
        except OSError:
            pytest.skip("this machine has no IPv6")
        port = other.getsockname()[1]
        with pytest.raises(StartupError, match=f"cannot listen on localhost:{port}"):
            listening.bind(grpc.server(None), "localhost", port, None)
    server = grpc.server(None)
    port = listening.bind(server, "localhost", 0, None)
    server.start()
    socket.create_connection((held, port)).close()
    server.stop(None).wait()


def test_while_the_kernels_compile_the_server_says_so_and_can_be_stopped(tmp_path):
    compiling = moran_after("""
import time
from moran_engine import forecast

forecast.compile_kernels = lambda: time.sleep(1000)
""")
    ports = ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]
    with Server([*compiling, "serve", "--database", tmp_path / "db", *ports], fresh=True) as server:
        with Api(server.address) as api:
            assert not api.serving()
            with refused("UNAVAILABLE", "STARTING"):
                api.new_market()
        with pytest.raises(OSError, match="503"):
            server.scrape("/healthz")
        assert (server.metric("moran_serving"), server.metric("moran_jobs")) == (0, None)
        assert server.stop() == 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's control groups")
def test_the_count_of_cores_keeps_to_a_containers_quota(tmp_path, monkeypatch):
    quota, exists, real_open = "/sys/fs/cgroup/cpu.max", os.path.exists, open
    (tmp_path / "cpu.max").write_text("50000 100000\n")  # docker run --cpus 0.5

    def opening(path, *arguments, **keywords):
        return real_open(tmp_path / "cpu.max" if path == quota else path, *arguments, **keywords)

    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or exists(path))
    monkeypatch.setattr("builtins.open", opening)
    assert usable_cores() == 1


def test_an_internal_error_shows_only_an_id_that_is_in_the_log(tmp_path):
    program = """
from moran_service.api.messages import fields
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
    assert not {"moran_engine", "sqlalchemy", "joblib"} & set(loaded)


def test_every_flag_has_its_variable():
    for command in COMMANDS:
        for option in command.params:
            if option.opts[0].startswith("--"):
                assert option.envvar == f"MORAN_{option.name.upper()}"


def test_every_metric_of_ours_is_in_the_manual(shared_servers):
    names = re.findall(r"^# TYPE ((?:moran|grpc)_\w+)", shared_servers("sqlite").scrape(), re.M)
    assert len(names) > 15
    assert [name for name in names if f"`{name}`" not in MONITORING.read_text()] == []
