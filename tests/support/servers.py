"""Real `moran serve` and `moran worker` processes on loopback, and certificates for them."""

import datetime
import ipaddress
import json
import os
import signal
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from prometheus_client.parser import text_string_to_metric_families

from support import forking

MORAN = [sys.executable, "-m", "moran_service.cli"]
PATIENCE = 200  # seconds; enough to compile the kernels on a loaded machine


def wait_until(condition, seconds=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain"
        time.sleep(0.02)
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def environment(**variables):
    """This process's environment, without its MORAN_* settings."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("MORAN_")}
    return {**clean, "MORAN_NICENESS": "0", **variables}


def moran_after(program):
    """The command line of a `moran` that first runs some lines of Python."""
    return [sys.executable, "-c", f"{program}\nfrom moran_service.cli import main\nmain()"]


def signalling_itself(module, function, name):
    """The command line of a `moran` that signals itself each time a function returns.

    The signal goes to the calling thread. Sent to the process, it would let that thread run on
    until another had the processor to act on it.
    """
    return moran_after(f"""
import signal
import {module} as module

def signalling(*arguments, real=module.{function}, **keywords):
    result = real(*arguments, **keywords)
    signal.raise_signal(signal.{name})
    return result

module.{function} = signalling
""")


class Process:
    """A running command and its log, which holds its children's too.

    Moran's own commands start as forks, as `forking` tells. A test of starting itself, of a
    server's worker process, or of what separate interpreters agree on asks for a `fresh` one.
    """

    def __init__(self, command, env=None, fresh=False):
        self.popen = (subprocess.Popen if fresh else forking.Popen)(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=environment(**env or {}),
        )
        self.pid = self.popen.pid
        self._lines = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        children = self.children()
        self.popen.kill()
        self.popen.wait()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self._reader.join(10)
        print(self.log)  # pytest shows it if the test fails

    @property
    def log(self):
        return "".join(self._lines)

    def events(self, name):
        lines = (json.loads(line) for line in list(self._lines) if line.startswith("{"))
        return [line for line in lines if line["event"] == name]

    def wait_for(self, name, count=1):
        """The `count`-th event of this name, once it is logged."""
        wait_until(lambda: len(self.events(name)) >= count or not self._reader.is_alive())
        assert len(self.events(name)) >= count, f"ended before {name}:\n{self.log}"
        return self.events(name)[count - 1]

    def children(self):
        if self.popen.poll() is not None:
            return []
        found = []
        for child in psutil.Process(self.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if child.name() != forking.TEMPLATE_NAME:  # which ends with its parent
                    found.append(child)
        return found

    def has_frozen(self):
        """True once for each time that SIGSTOP has halted all of its threads."""
        return os.waitid(os.P_PID, self.pid, os.WSTOPPED | os.WNOHANG) is not None

    def stop(self, number=signal.SIGTERM):
        """Send a signal, and return the exit status."""
        self.popen.send_signal(number)
        return self.popen.wait(PATIENCE)

    def _read(self):
        with self.popen.stdout as output:
            for line in output:
                self._lines.append(line)


class Server(Process):
    @property
    def address(self):
        return self._announced["listen"]

    @property
    def metrics_address(self):
        return self._announced["metrics_listen"]

    @property
    def _announced(self):
        """An event that names the ports, which answer before the server is serving."""
        return (self.events("serving") or [self.wait_for("loading_kernels")])[0]

    def scrape(self, path="/metrics"):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.metrics_address}{path}", timeout=PATIENCE) as page:
            return page.read().decode()

    def metric(self, name, **labels):
        """The sum of the samples with these labels; None if there is none."""
        values = [
            sample.value
            for family in text_string_to_metric_families(self.scrape())
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        ]
        return sum(values) if values else None


@contextmanager
def serve(database, *flags, env=None, launcher=MORAN, fresh=False):
    """`moran serve` on free ports, ready for calls at `.address`. Killed at the block's end."""
    ports = ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]
    command = [*launcher, "serve", "--database", database, *ports, *flags]
    with Server(command, env, fresh) as server:
        server.wait_for("serving")
        yield server


@contextmanager
def worker(database, *flags, env=None, launcher=MORAN, fresh=False):
    """`moran worker`, ready for jobs. Killed at the block's end."""
    with Process([*launcher, "worker", "--database", database, *flags], env, fresh) as process:
        process.wait_for("worker_started")
        yield process


@dataclass(frozen=True)
class Certificates:
    """PEM files. The server's certificate is good for localhost and 127.0.0.1."""

    ca: Path
    server_cert: Path
    server_key: Path
    client_cert: Path
    client_key: Path

    @property
    def tls_flags(self):
        return ["--tls-cert", self.server_cert, "--tls-key", self.server_key]

    @property
    def mutual_tls_flags(self):
        return [*self.tls_flags, "--tls-client-ca", self.ca]


def make_certificates(folder):
    """A throwaway authority, and a certificate from it for a server and for a client."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    authority = ec.generate_private_key(ec.SECP256R1())
    hosts = [x509.DNSName("localhost"), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    for role in ("ca", "server", "client"):
        key = authority if role == "ca" else ec.generate_private_key(ec.SECP256R1())
        certificate = (
            x509.CertificateBuilder(
                issuer_name=x509.Name.from_rfc4514_string("CN=ca"),
                subject_name=x509.Name.from_rfc4514_string(f"CN={role}"),
                public_key=key.public_key(),
                serial_number=x509.random_serial_number(),
                not_valid_before=now - day,
                not_valid_after=now + day,
            )
            .add_extension(x509.BasicConstraints(ca=role == "ca", path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
            .sign(authority, hashes.SHA256())
        )
        pem = serialization.Encoding.PEM
        (folder / f"{role}.pem").write_bytes(certificate.public_bytes(pem))
        (folder / f"{role}.key").write_bytes(
            key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
    names = ("ca.pem", "server.pem", "server.key", "client.pem", "client.key")
    return Certificates(*(folder / name for name in names))
