"""What a name on the command line stands for. A market keeps a name that a group also has."""

import contextlib
from collections.abc import Iterator

import moran
from moran._notices.codes import Code
from moran._rpc import wire

# A token may name the group and not the market, and the server does not say which of them exist.
_NOT_REACHED = (moran.NotFoundError, moran.PermissionDeniedError)


def market_or_group(client: moran.Client, name: str) -> moran.Market | moran.Group:
    """A name that is neither gives a market, whose calls then say what is wrong with it."""
    if wire.is_group(name):
        return client.group(name)
    market = client.market(name)
    try:
        market.info()
    except moran.InvalidArgumentError:
        return market
    except _NOT_REACHED as no_market:
        if name == market.name:
            return market
        try:
            client.group(name).info()
        except moran.NotFoundError:
            denied = isinstance(no_market, moran.PermissionDeniedError)
            return client.group(name) if denied else market
        except (moran.PermissionDeniedError, moran.ServerError):  # or a server without groups
            return market
        return client.group(name)
    return market


def only_a_group(client: moran.Client, name: str) -> moran.GroupInfo | None:
    """The group that a name stands for, if it is one that exists."""
    with contextlib.suppress(*_NOT_REACHED, moran.InvalidArgumentError):
        if isinstance(found := market_or_group(client, name), moran.Group):
            return found.info()
    return None


def spelling(client: moran.Client, group: moran.Group) -> str:
    """The shortest name by which commands find the group."""
    return group.id if isinstance(market_or_group(client, group.id), moran.Group) else group.name


def explained(
    client: moran.Client, name: str, error: moran.MoranError, command: str = "day"
) -> moran.MoranError:
    """The error of a command for markets, with the `command` for a group if the name is one's."""
    mistaken = error.reason in ("MARKET_NOT_FOUND", "MARKET_NOT_ALLOWED") or wire.is_group(name)
    group = only_a_group(client, name) if mistaken else None
    if group is None:
        return error
    member = (
        f", or name a period's market, such as {group.periods[0].market}" if group.periods else ""
    )
    message = f"{name} is a group, not a market; use `moran {command} {group.id}`{member}"
    return type(error)(message, error.reason, error.metadata)


@contextlib.contextmanager
def for_a_market(client: moran.Client, name: str, command: str = "day") -> Iterator[None]:
    try:
        yield
    except (*_NOT_REACHED, moran.InvalidArgumentError) as error:
        raise explained(client, name, error, command) from None


@contextlib.contextmanager
def for_a_group(client: moran.Client, name: str, command: str) -> Iterator[None]:
    """Add to the error of a command for groups the `command` for a market, if the name is one's."""
    try:
        yield
    except _NOT_REACHED as error:
        try:
            client.market(name).info()
        except moran.MoranError:
            raise error from None
        message = f"{name} is a market, not a group; use `{command}`"
        raise type(error)(message, error.reason, error.metadata) from None


def taking_the_name(client: moran.Client, name: str) -> list[moran.Notice]:
    """A notice if a new market of this name would take it from a group."""
    group = None if wire.is_group(name) else only_a_group(client, name)
    return [] if group is None else [Code.MARKET_HIDES_GROUP.notice(name=name)]
