"""The image's health check: exits with 0 if the server beside it is serving, else with 1.

It asks /healthz, because `moran health` would need the certificates of a server with TLS.
"""

import os
import sys
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException

_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


def main() -> None:
    listen = os.environ.get("MORAN_METRICS_LISTEN") or "127.0.0.1:9464"
    if listen == "off":
        sys.exit("the health check needs the metrics port, but MORAN_METRICS_LISTEN is off")
    host, _, port = listen.rpartition(":")
    address = f"{_LOOPBACK_OF.get(host, host)}:{port}"
    try:
        connection = HTTPConnection(address, timeout=8)
        connection.request("GET", "/healthz")
        status = connection.getresponse().status
    except (OSError, HTTPException) as error:
        sys.exit(f"{address}: {error}")
    if status != HTTPStatus.OK:
        sys.exit(f"{address}: not serving")


if __name__ == "__main__":
    main()
