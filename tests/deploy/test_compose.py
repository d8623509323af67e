"""What can be shown of the Compose file and the image's health check without a container engine."""

import shutil
import stat
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
import yaml
from prometheus_client import CollectorRegistry

import moran
from moran_service.cli.server_commands import serve as serve_command
from moran_service.metrics.endpoint import Endpoint
from support.desk import dead_address, need, no_settings
from support.postgres import private_cluster
from support.servers import environment, serve

__all__ = ["dead_address", "no_settings"]

DEPLOY = Path(__file__).parents[2] / "deploy"
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
SERVICES = COMPOSE["services"]


@pytest.fixture
def secrets(tmp_path):
    need(shutil.which("openssl"), "openssl is not installed")
    subprocess.run([shutil.copy(DEPLOY / "make-secrets", tmp_path)], check=True)
    return tmp_path / "secrets"


def probe(listen):
    command = [sys.executable, DEPLOY / "image/moran_probe.py"]
    variables = environment(MORAN_METRICS_LISTEN=listen)
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    return done.returncode, done.stderr.strip()


@pytest.mark.parametrize("service", SERVICES.values(), ids=SERVICES)
def test_a_service_is_confined_and_has_what_it_mounts(service):
    assert (service["read_only"], service["cap_drop"]) == (True, ["ALL"])
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    for source in (volume.partition(":")[0] for volume in service["volumes"]):
        assert source in COMPOSE["volumes"] or (DEPLOY / source).is_dir()
    settings = service.get("environment", {})
    mounted = {f"/run/secrets/{name}" for name in service.get("secrets", [])}
    assert {value for value in settings.values() if value.startswith("/run/secrets")} == mounted
    assert all(value in mounted for name, value in settings.items() if "PASSWORD" in name)


def test_secrets_are_complete_private_and_never_replaced(secrets):
    files = [secrets.parent / secret["file"] for secret in COMPOSE["secrets"].values()]
    before = [file.read_text() for file in files]
    assert stat.S_IMODE(secrets.stat().st_mode) == 0o700
    assert subprocess.run([secrets.parent / "make-secrets"]).returncode == 1
    assert [file.read_text() for file in files] == before


def test_the_server_runs_on_composes_settings_and_admits_only_its_tokens(secrets):
    settings = {
        name: value.replace("/run/secrets", str(secrets))
        for name, value in SERVICES["moran"]["environment"].items()
    }
    known = {option.envvar for option in serve_command.params}
    assert {name for name in settings if name.startswith("MORAN_")} <= known
    with private_cluster() as cluster:
        with psycopg.connect(cluster.new_database(), autocommit=True) as connection:
            password = (secrets / "postgres_password").read_text().strip()
            connection.execute("CREATE DATABASE moran")
            connection.execute(f"ALTER ROLE moran PASSWORD '{password}'")
        url = settings["MORAN_DATABASE"].replace("@postgres/", f"@127.0.0.1:{cluster.port}/")
        with serve(url, "--workers", "0", env=settings, fresh=True) as server:

            def caller(token):
                trust = secrets / "tls.crt"
                return moran.Client(server.address, ca_cert=trust, token_file=token)

            with caller(secrets / "write_token") as writer:
                writer.market("power").create()
            with caller(secrets / "read_token") as reader:
                assert len(reader.markets()) == 1
                with pytest.raises(moran.PermissionDeniedError):
                    reader.market("power").delete()
            with caller(None) as stranger, pytest.raises(moran.AuthenticationError):
                stranger.markets()


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_the_health_check_follows_the_servers_health(host):
    answers = iter([True, False])
    with Endpoint("127.0.0.1", 0, CollectorRegistry(), lambda: next(answers)) as endpoint:
        endpoint.start()
        results = [probe(f"{host}:{endpoint.server_port}") for _ in range(2)]
        endpoint.shutdown()
    assert results == [(0, ""), (1, f"{endpoint.address}: not serving")]


def test_the_health_check_says_why_it_cannot_ask(dead_address):
    for listen, cause in ((dead_address, "refused"), ("off", "MORAN_METRICS_LISTEN is off")):
        status, message = probe(listen)
        assert status == 1
        assert cause in message
