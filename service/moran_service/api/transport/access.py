"""Who may call: TLS, bearer tokens, and the rule against listening openly without them."""

import hashlib
import ipaddress
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import grpc

from moran_service.api.messages.names import ON_A_TOKEN
from moran_service.errors import ForbiddenError, StartupError, UnauthenticatedError
from moran_service.settings import AccessSettings

_TOKEN = re.compile(r"[!-~]{16,512}")


@dataclass(frozen=True, eq=False)
class Grant:
    """What a token allows; each token has its own. Writing includes reading."""

    writes: bool
    markets: frozenset[str] | None = None  # and groups, as groups/ID; None: all

    def require_write(self) -> None:
        if not self.writes:
            message = "this token may only read; use one with the write scope"
            raise ForbiddenError("WRITE_SCOPE_REQUIRED", message)


EVERYTHING = Grant(writes=True)


@dataclass(frozen=True, repr=False)
class Tokens:
    """Grants by the hash of their token, so that the time of a look-up tells nothing of one."""

    grants: Mapping[bytes, Grant]

    @classmethod
    def load(cls, settings: AccessSettings) -> Self | None:
        """The tokens of the file and the environment together; None if neither is set."""
        sources = {}
        if settings.tokens_file is not None:
            sources[str(settings.tokens_file)] = _read(settings.tokens_file).decode("latin-1")
        if settings.tokens is not None:
            sources["MORAN_TOKENS"] = settings.tokens.replace(";", "\n")
        grants: dict[bytes, Grant] = {}
        for source, text in sources.items():
            for number, line in enumerate(text.splitlines(), 1):
                if (words := line.split()) and not words[0].startswith("#"):
                    if _hash(words[0]) in grants:
                        raise StartupError(f"line {number} of {source} repeats a token")
                    grants[_hash(words[0])] = _grant(words, f"line {number} of {source}")
        if sources and not grants:
            raise StartupError(f"there is no token in {' or '.join(sources)}; add one")
        return cls(grants) if sources else None

    def grant(self, authorization: str) -> Grant:
        scheme, _, token = authorization.partition(" ")
        if scheme.lower() != "bearer":
            message = "this server needs a token; send it as 'authorization: Bearer TOKEN'"
            raise UnauthenticatedError("TOKEN_MISSING", message)
        grant = self.grants.get(_hash(token.strip()))
        if grant is None:
            message = "this server does not know the token; ask its operator for one"
            raise UnauthenticatedError("TOKEN_UNKNOWN", message)
        return grant


def credentials(settings: AccessSettings) -> grpc.ServerCredentials | None:
    """The server's TLS, which is mutual if there is an authority for clients."""
    certificate, key, authority = settings.tls_cert, settings.tls_key, settings.tls_client_ca
    if not (certificate or key or authority):
        return None
    if not (certificate and key):
        raise StartupError("TLS needs both --tls-cert and --tls-key")
    pair = _read(key), _read(certificate)
    roots = _read(authority) if authority else None
    # gRPC would report a bad file as a port that it cannot bind.
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        trial.load_cert_chain(certificate, key, password="")
        if authority:
            trial.load_verify_locations(authority)
    except ssl.SSLError:
        raise StartupError(
            "the TLS files must be PEM, and the key unencrypted and the certificate's own"
        ) from None
    return grpc.ssl_server_credentials([pair], roots, require_client_auth=roots is not None)


def check_exposure(settings: AccessSettings, host: str, metrics_host: str | None) -> None:
    """Refuse to be reachable from other machines by oversight."""
    if settings.allow_insecure:
        return
    knows_callers = settings.tls_client_ca or settings.tokens_file or settings.tokens
    if not (_is_loopback(host) or (settings.tls_cert and knows_callers)):
        raise StartupError(
            f"{host} is reachable from other machines. Set --tls-cert and --tls-key with "
            "--tokens-file or --tls-client-ca, or accept the risk with --allow-insecure"
        )
    if not (metrics_host is None or _is_loopback(metrics_host) or settings.public_metrics):
        raise StartupError(
            f"metrics on {metrics_host} would show market names and forecast errors to other "
            "machines, with no TLS or token. Accept that with --public-metrics"
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _grant(words: list[str], place: str) -> Grant:
    token, scope, *rest = [*words, ""]
    markets = frozenset(" ".join(rest).replace(",", " ").split())
    if not (
        _TOKEN.fullmatch(token)
        and scope in ("read", "write")
        and all(map(ON_A_TOKEN.fullmatch, markets))
        and bool(markets) == (len(words) > 2)
    ):
        raise StartupError(
            f"{place} must be 'TOKEN read|write [MARKET,...]', "
            "with a token of 16 or more printable ASCII characters"
        )
    return Grant(scope == "write", markets or None)


def _hash(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise StartupError(f"cannot read {file}: {error.strerror}") from None
