"""The `moran` command, of both the light client and the server's distribution."""

from moran.cli.program import program

__all__ = ["main"]

main = program()
