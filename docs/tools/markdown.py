"""Tables and text for the generated pages."""

import re
from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Empty if there are no rows."""
    lines = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows]
    head = [headings, ["---"] * len(headings)] if lines else []
    return "\n".join(f"| {' | '.join(row)} |" for row in (*head, *lines))


def plain(text: str) -> str:
    """Help or a comment, in which only backquotes are markup."""
    return re.sub(r"`[^`]*`|([*_<>\[\]])", lambda m: rf"\{m[1]}" if m[1] else m[0], text)
