"""A real server with tokens and little room, so that callers can meet each kind of refusal."""

from support.servers import serve

WRITER = "token-that-writes-everywhere"
READER = "token-that-reads-one-market"


def guarded_server(folder):
    tokens = f"{WRITER} write;{READER} read power"
    return serve(folder / "moran.db", "--max-markets", "4", env={"MORAN_TOKENS": tokens})
