"""Taking a port on every address that a host stands for, or on none."""

import errno
import os
import re
import socket

import grpc

from moran_service.errors import StartupError

_WILDCARDS = ("0.0.0.0", "::")


def split(address: str, flag: str) -> tuple[str, int]:
    match = re.fullmatch(r"([\w.-]+|\[[0-9A-Fa-f:.]+\]):([0-9]{1,5})", address)
    if match is None or int(match[2]) > 65_535:
        raise StartupError(f"{flag} is {address!r}, but must be HOST:PORT, such as 127.0.0.1:50051")
    return match[1], int(match[2])


def bind(server: grpc.Server, host: str, port: int, tls: grpc.ServerCredentials | None) -> int:
    """Returns the port. Given a name, gRPC would be content with any one of its addresses."""
    try:
        found = free_addresses(host, port)
        if host.strip("[]") in _WILDCARDS:
            found = [host.strip("[]")]  # for gRPC, either stands for both
        for ip in found:
            address = f"[{ip}]:{port}" if ":" in ip else f"{ip}:{port}"
            port = (
                server.add_secure_port(address, tls) if tls else server.add_insecure_port(address)
            )
    except (OSError, RuntimeError):
        raise refusal(host, port, "--listen") from None
    return port


def free_addresses(host: str, port: int) -> list[str]:
    """This machine's addresses under that name. Raises `OSError` if the port is taken on any."""
    found = [ip for ip in _resolve(host.strip("[]")) if _can_bind(ip, port)]
    if not found:
        raise OSError(errno.EADDRNOTAVAIL, os.strerror(errno.EADDRNOTAVAIL))
    return found


def refusal(host: str, port: int, flag: str) -> StartupError:
    return StartupError(
        f"cannot listen on {host}:{port}: the port is taken, or the address is not this machine's; "
        f"stop the other server, or change {flag}"
    )


def _resolve(host: str) -> list[str]:
    if host in _WILDCARDS:
        return list(_WILDCARDS)
    if host.lower() == "localhost":
        return ["127.0.0.1", "::1"]  # as gRPC's clients read it, whatever /etc/hosts says
    try:
        answers = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except UnicodeError:
        return []
    return list(dict.fromkeys(str(address[0]) for *_, address in answers))


def _can_bind(ip: str, port: int) -> bool:
    try:
        with socket.socket(socket.AF_INET6 if ":" in ip else socket.AF_INET) as trial:
            if os.name == "posix":  # or an earlier server's closed connections would hold the port
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind((ip, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise
        return False
    return True
