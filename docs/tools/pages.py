"""The manual's pages, and the examples that are written in them.

    ```sh         Its `moran` and `buf curl` lines must succeed. What they print is not shown.
    ```console    Each line that begins with `$` is followed by what it prints.
    ```python     Must succeed. A ```text block straight after it holds what it prints.

A comment such as `<!-- show :4 15 -5: -->` on the line before a console block shortens the
output of its last command to those lines, which are counted and sliced as in Python.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PICTURES = ROOT / "docs" / "pictures"

_OUTSIDE_DOCS = ("README.md", "CONTRIBUTING.md", "benchmarks/README.md", "clients/python/README.md")
_BLOCK = re.compile(
    r"(?:^<!-- show (?P<slices>[-\d: ]+) -->\n)?^```(?P<language>\w*)\n(?P<code>.*?)^```\n"
    r"(?:(?<=\n```\n)\n```text\n(?P<printed>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)
_PROMPT = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# The others run for ever or at length, and have tests of their own.
_RUN = re.compile(r"buf curl |moran (?!serve|worker|demo|study)")


@dataclass(frozen=True)
class Example:
    code: str
    is_python: bool = False
    output: slice | None = None  # the part of the page that shows what it prints
    lines: tuple[slice, ...] = (slice(None),)  # of what it prints, those that are shown

    def shortened(self, printed: str) -> str:
        """With a line of dots for each run of lines that is left out."""
        lines = printed.splitlines(keepends=True)
        kept = {number for part in self.lines for number in range(len(lines))[part]}
        return "".join(
            line if number in kept else "...\n" * (number == 0 or number - 1 in kept)
            for number, line in enumerate(lines)
        )


def all_pages() -> list[Path]:
    return [*(ROOT / name for name in _OUTSIDE_DOCS), *sorted((ROOT / "docs").rglob("*.md"))]


def examples(text: str) -> Iterator[Example]:
    for block in _BLOCK.finditer(text):
        if block["language"] == "python":
            shown = None if block["printed"] is None else slice(*block.span("printed"))
            yield Example(block["code"], is_python=True, output=shown)
        elif block["language"] == "sh":
            yield from map(
                Example, filter(_RUN.match, block["code"].replace("\\\n", "").split("\n"))
            )
        elif block["language"] == "console":
            *first, last = _PROMPT.finditer(text, *block.span("code"))
            yield from (Example(one[1], output=slice(*one.span(2))) for one in first)
            lines = tuple(map(_slice, (block["slices"] or ":").split()))
            yield Example(last[1], output=slice(*last.span(2)), lines=lines)


def pictures(text: str) -> list[str]:
    """The names of the pictures that a page shows."""
    return re.findall(r"pictures/([\w-]+\.png)\)", text)


def _slice(written: str) -> slice:
    first, colon, end = written.partition(":")
    if not colon:
        return slice(int(first), int(first) + 1 or None)
    return slice(int(first) if first else None, int(end) if end else None)
