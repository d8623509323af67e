"""The flags that say how to reach a server."""

import functools
import os
from typing import Any

import click

import moran
from moran.cli.output import Command

# The client itself reads the environment, so that Python and the shell agree.
_FLAGS: dict[str, tuple[str, str]] = {
    "server": ("HOST:PORT", "The server.  [env: MORAN_SERVER; default: 127.0.0.1:50051]"),
    "token_file": ("FILE", "Bearer token.  [env: MORAN_TOKEN_FILE, or the token in MORAN_TOKEN]"),
    "ca_cert": ("FILE", "Authority to trust; turns TLS on.  [env: MORAN_CA_CERT]"),
    "client_cert": ("FILE", "Certificate for mutual TLS.  [env: MORAN_CLIENT_CERT]"),
    "client_key": ("FILE", "Its key.  [env: MORAN_CLIENT_KEY]"),
    "server_name": ("NAME", "Name on the server's certificate.  [env: MORAN_SERVER_NAME]"),
}


def connected(command: Command) -> Command:
    """Add the connection flags to a command, which gets the keyword `client`."""

    @functools.wraps(command)
    def with_client(*, timeout: float, tls: bool | None, **kwargs: Any) -> None:
        # gRPC would log each failed handshake above our one line on the cause.
        os.environ.setdefault("GRPC_VERBOSITY", "NONE")
        settings = {name: kwargs.pop(name) for name in _FLAGS}
        with moran.Client(settings.pop("server"), timeout=timeout, tls=tls, **settings) as client:
            command(client=client, **kwargs)

    click.option("--tls/--no-tls", default=None, help="Encrypt.  [env: MORAN_TLS]")(with_client)
    for name, (metavar, text) in reversed(_FLAGS.items()):
        click.option("--" + name.replace("_", "-"), metavar=metavar, help=text)(with_client)
    click.option(
        "--timeout",
        type=float,
        default=60.0,
        envvar="MORAN_TIMEOUT",
        metavar="SECONDS",
        help="Deadline of each call.  [env: MORAN_TIMEOUT; default: 60]",
    )(with_client)
    return with_client
