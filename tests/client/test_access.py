"""TLS, mutual TLS and tokens, from the client and the command line."""

import asyncio
import traceback

import pytest
from click.testing import CliRunner

import moran
from moran._rpc.endpoint import is_loopback, resolve
from moran.cli import main
from support.servers import make_certificates, serve

WRITER, READER = "writer-secret-0123456789", "reader-secret-0123456789"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("keys"))


@pytest.fixture(scope="module")
def guarded(keys):
    """The address of a server that wants a client certificate and a token."""
    flags, tokens = (*keys.mutual_tls_flags, "--workers", "0"), f"{WRITER} write;{READER} read"
    with serve(keys.ca.with_name("moran.db"), *flags, env={"MORAN_TOKENS": tokens}) as server:
        yield server.address


@pytest.fixture
def mutual(keys):
    return {"ca_cert": keys.ca, "client_cert": keys.client_cert, "client_key": keys.client_key}


@pytest.fixture
def token_file(tmp_path):
    (tmp_path / "token").write_text(WRITER + "\r\n", encoding="utf-8-sig")
    return tmp_path / "token"


def test_both_clients_pass_with_certificates_and_a_token(guarded, mutual, token_file):
    async def read():
        async with moran.AsyncClient(guarded, token_file=token_file, **mutual) as client:
            return await client.market("made").info()

    with moran.Client(guarded, token_file=token_file, **mutual) as client:
        assert client.market("made").create() == asyncio.run(read())
        assert WRITER not in repr((client, vars(client), vars(client._transport)))


def test_commands_take_the_same_from_flags_or_the_environment(guarded, mutual, token_file):
    flags = [f"--{name.replace('_', '-')}={path}" for name, path in mutual.items()]
    variables = {f"MORAN_{name.upper()}": str(path) for name, path in mutual.items()}
    for arguments, environment, code in (
        (["markets", *flags, f"--token-file={token_file}"], {}, 0),
        (["markets"], variables | {"MORAN_TOKEN": READER}, 0),
        (["markets", "create", "new"], variables | {"MORAN_TOKEN": READER}, 6),
        (["markets"], variables, 6),
        (["health", "--server-name=localhost"], variables, 0),
        (["health", "--server-name=other.invalid"], variables, 1),
    ):
        result = CliRunner().invoke(main, arguments, env=environment | {"MORAN_SERVER": guarded})
        assert result.exit_code == code, (arguments, result.output)
        assert ("give --token-file" in result.output) == (code == 6 and environment == variables)


@pytest.mark.parametrize(
    ("token", "error"),
    [(READER, moran.PermissionDeniedError), ("unknown-secret", moran.AuthenticationError)],
)
def test_a_refused_token_has_its_own_error(guarded, mutual, monkeypatch, token, error):
    monkeypatch.setenv("MORAN_TOKEN", token)
    with moran.Client(guarded, **mutual) as client, pytest.raises(error) as caught:
        client.market("other").create()
    assert token not in "".join(traceback.format_exception(caught.value))


def test_a_failed_handshake_points_to_tls(guarded, keys, mutual, tmp_path):
    stranger = make_certificates(tmp_path)
    for settings in ({}, {"ca_cert": keys.ca}, mutual | {"ca_cert": stranger.ca}):
        with (
            moran.Client(guarded, retries=0, **settings) as client,
            pytest.raises(moran.UnavailableError, match="TLS"),
        ):
            client.markets()


def test_a_list_of_replicas_takes_tls_and_a_token(guarded, dead_address, mutual, token_file):
    replicas = f"{dead_address},{guarded}"
    with moran.Client(replicas, token_file=token_file, **mutual) as client:
        client.markets()
    with (
        moran.Client(f"{guarded},{guarded}", retries=0) as client,
        pytest.raises(moran.UnavailableError, match="TLS"),
    ):
        client.markets()


def test_unusable_files_are_named_at_once(dead_address, keys, mutual, token_file):
    for settings, cause in (
        ({"ca_cert": token_file}, "PEM certificate"),
        ({"client_cert": keys.client_cert}, "both"),
        (mutual | {"client_key": keys.server_key}, "matching"),
        (mutual | {"tls": False}, "turned off"),
        ({"token_file": keys.client_key}, "one token"),
        ({"token_file": WRITER}, "cannot read the token file"),
    ):
        with pytest.raises(moran.InvalidArgumentError, match=cause) as caught:
            moran.Client(dead_address, **settings)
        told = "".join(traceback.format_exception(caught.value))
        assert WRITER not in told
        assert "PRIVATE KEY" not in told


def test_a_token_does_not_leave_the_machine_unencrypted(token_file):
    # `resolve` only reads settings: it opens no channel.
    unset = dict.fromkeys(("ca_cert", "client_cert", "client_key", "server_name"))
    with pytest.raises(moran.InvalidArgumentError, match="never sent"):
        resolve("desk.invalid:1", tls=None, token_file=token_file, **unset)
    assert resolve("desk.invalid:1", tls=True, token_file=token_file, **unset).metadata


def test_only_sure_spellings_count_as_loopback():
    near = ("localhost:1", "127.0.0.1:1", "[::1]:1", "dns:///localhost:1", "unix:moran.sock")
    near += ("127.0.0.1:1,localhost:2", "ipv6:[::1]:1,[::1]:2")
    far = (
        "localhost.invalid:1",
        "127.0.0.1.invalid:1",
        "ipv4:127.0.0.1:1,192.0.2.1:1",
        "127.0.0.1:1,192.0.2.1:1",
        "0.0.0.0:1",
    )
    assert [text for text in (*near, *far) if is_loopback(text)] == list(near)
