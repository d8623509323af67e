"""What a token's names allow in a change to a group, checked while the group is locked."""

from collections.abc import Mapping
from dataclasses import dataclass

from moran_service.errors import not_covered
from moran_service.store.groups import Group


@dataclass(frozen=True)
class Granted:
    names: frozenset[str] | None  # of markets and groups; None for all

    def covers(self, *names: str) -> bool:
        return self.names is None or self.names.issuperset(names)

    def require_market(self, name: str) -> None:
        if not self.covers(name):
            raise not_covered(name)

    def require_group(self, group: Group, first_markets: Mapping[str, str] | None = None) -> None:
        """The token must name the group, or else every one of its markets.

        An empty group counts the markets that it is about to get, by label, but only if they are
        named after it. Otherwise any token could take any group's name, and receive its uploads.
        """
        names, joining = [market.name for market in group.members], first_markets or {}
        if not names and all(name == group.usual_name(label) for label, name in joining.items()):
            names = list(joining.values())
        if not (self.covers(group.row.name) or (names and self.covers(*names))):
            raise not_covered(group.row.name)
