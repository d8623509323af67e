"""Where the server is, and how the client proves who it is."""

import ipaddress
import os
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import grpc

from moran._types import FilePath
from moran.errors import InvalidArgumentError

DEFAULT_ADDRESS = "127.0.0.1:50051"

_HOST_AND_PORT = re.compile(r"(?:dns:///)?(?:\[([^\]]+)\]|([^:/]+))(:\d+)?")
_CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", 64 * 2**20),
    # gRPC's own pauses between connection attempts grow to two minutes: too long after a restart.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
    # Finds a dead peer under a silent watch. Servers refuse pings more often than five minutes.
    ("grpc.keepalive_time_ms", 330_000),
    ("grpc.http2.max_pings_without_data", 0),
)


@dataclass(frozen=True)
class Endpoint:
    """All that is needed to open a channel and sign its calls."""

    address: str
    target: str  # the address as gRPC spells it
    options: tuple[tuple[str, int | str], ...]
    credentials: grpc.ChannelCredentials | None = field(repr=False)
    metadata: tuple[tuple[str, str], ...] = field(repr=False)


def resolve(
    address: str | None,
    *,
    tls: bool | None,
    ca_cert: FilePath | None,
    client_cert: FilePath | None,
    client_key: FilePath | None,
    server_name: str | None,
    token_file: FilePath | None,
    channel_options: Mapping[str, int | str] | None = None,
) -> Endpoint:
    """Fill in what was left out from the environment, and read the secrets."""
    address = address or os.environ.get("MORAN_SERVER") or DEFAULT_ADDRESS
    if address.startswith(("http://", "https://", "grpc://")):
        raise InvalidArgumentError("give the server as HOST:PORT, not as a URL")
    if tls is False and (ca_cert or client_cert or client_key):
        raise InvalidArgumentError("certificates were given, but TLS is turned off")
    ca_cert = ca_cert or os.environ.get("MORAN_CA_CERT")
    client_cert = client_cert or os.environ.get("MORAN_CLIENT_CERT")
    client_key = client_key or os.environ.get("MORAN_CLIENT_KEY")
    server_name = server_name or os.environ.get("MORAN_SERVER_NAME")
    if tls is None:
        tls = bool(ca_cert or client_cert or client_key or server_name) or _tls_in_environment()

    token = _token(token_file)
    if token and not tls and not is_loopback(address):
        raise InvalidArgumentError(
            f"a token is never sent to {address} unencrypted; turn TLS on (--tls or MORAN_TLS=1)"
        )
    options: dict[str, int | str] = dict(_CHANNEL_OPTIONS)
    target = address
    if len(replicas := _listed(address)) > 1:
        target = _target_of(replicas)
        server_name = server_name or _host(replicas[0])
    if _host(address).lower() != "localhost":  # whose two addresses are one server's
        options["grpc.lb_policy_name"] = "round_robin"
    if is_loopback(address):
        options["grpc.enable_http_proxy"] = 0  # a proxy would see the token
    if tls and server_name:
        options["grpc.ssl_target_name_override"] = server_name
    return Endpoint(
        address,
        target,
        tuple((options | _checked(channel_options)).items()),
        _credentials(ca_cert, client_cert, client_key) if tls else None,
        (("authorization", f"Bearer {token}"),) if token else (),
    )


def is_loopback(address: str) -> bool:
    """Whether the address surely stays on this machine."""
    if address.startswith("unix:"):
        return True
    return all(_is_loopback_host(_host(replica)) for replica in _listed(address))


def _is_loopback_host(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _host(address: str) -> str:
    match = _HOST_AND_PORT.fullmatch(address)
    return (match[1] or match[2]) if match else ""


def _listed(address: str) -> list[str]:
    """The replicas in a list with commas, with or without gRPC's own prefix."""
    if address.startswith(("unix:", "unix-abstract:")):
        return [address]
    return [part.strip() for part in re.sub(r"^ipv[46]:/*", "", address).split(",")]


def _target_of(replicas: list[str]) -> str:
    """gRPC takes a list only of numeric addresses of one family."""
    numeric = [re.sub(r"(?i)^localhost:", "127.0.0.1:", replica) for replica in replicas]
    try:
        (version,) = {ipaddress.ip_address(_host(replica)).version for replica in numeric}
    except ValueError:
        raise InvalidArgumentError(
            f"cannot use {','.join(replicas)}: list replicas as IP:PORT, all IPv4 or all IPv6, "
            "or give one host name that has all their addresses"
        ) from None
    return f"ipv{version}:{','.join(numeric)}"


def _checked(channel_options: Mapping[str, int | str] | None) -> dict[str, int | str]:
    """gRPC's own lists of pairs pass too."""
    try:
        options = dict(channel_options or {})
    except (TypeError, ValueError):
        raise InvalidArgumentError("channel_options must map option names to values") from None
    for name, value in options.items():
        fits = isinstance(value, str) or (isinstance(value, int) and -(2**31) <= value < 2**31)
        if not (isinstance(name, str) and fits):
            raise InvalidArgumentError(
                f"the channel option {name!r} needs a string or a 32-bit integer as its value"
            )
    return options


def _tls_in_environment() -> bool:
    value = os.environ.get("MORAN_TLS", "").lower()
    if value not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise InvalidArgumentError("MORAN_TLS must be 1 or 0")
    return value in ("1", "true", "yes", "on")


def _token(file: FilePath | None) -> str:
    if file := file or os.environ.get("MORAN_TOKEN_FILE"):
        source = "the token file"
        token = _read(file, source).decode("utf-8-sig", "replace")
    elif token := os.environ.get("MORAN_TOKEN", ""):
        source = "MORAN_TOKEN"
    else:
        return ""
    # gRPC would refuse other characters with a message that holds the token.
    if not re.fullmatch(r"[!-~]+", token.strip()):
        raise InvalidArgumentError(f"{source} must hold one token of printable ASCII, no spaces")
    return token.strip()


def _credentials(
    ca_cert: FilePath | None, client_cert: FilePath | None, client_key: FilePath | None
) -> grpc.ChannelCredentials:
    if bool(client_cert) != bool(client_key):
        raise InvalidArgumentError("mutual TLS needs both a client certificate and its key")
    roots = _read(ca_cert, "the CA certificate") if ca_cert else None
    chain = _read(client_cert, "the client certificate") if client_cert else None
    key = _read(client_key, "the client key") if client_key else None
    # gRPC reports an unusable file only later, as a connection that fails without a cause.
    checker = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        fault = "the CA certificate must be a PEM certificate"
        if roots is not None:
            checker.load_verify_locations(cafile=ca_cert)
        fault = "the client certificate and key must be a matching PEM pair, with no passphrase"
        if client_cert:
            checker.load_cert_chain(client_cert, client_key, password="")
    except ssl.SSLError:
        raise InvalidArgumentError(fault) from None
    return grpc.ssl_channel_credentials(roots, key, chain)


def _read(path: FilePath, what: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        cause = error.strerror
    # Neither the path nor the OSError is kept: a secret is easily given in place of its file.
    raise InvalidArgumentError(f"cannot read {what}: {cause}")
