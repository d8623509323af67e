"""One line of the table of results."""

from dataclasses import dataclass

HEADER = "| What | Against | Measured | Target | Result | Detail |\n" + "| --- " * 6 + "|"


@dataclass(frozen=True)
class Row:
    """`measured` is in units of `against`. A row without a target only reports."""

    what: str
    against: str
    measured: float
    target: float | None
    at_least: bool
    detail: str = ""

    @property
    def missed(self) -> bool:
        if self.target is None:
            return False
        return not (self.measured >= self.target if self.at_least else self.measured <= self.target)

    def markdown(self) -> str:
        target = result = ""
        if self.target is not None:
            target = f"{'at least' if self.at_least else 'at most'} {self.target:,g}"
            result = "**missed**" if self.missed else "met"
        measured = f"{self.measured:,.0f}" if self.measured >= 100 else f"{self.measured:.3g}"
        return f"| {' | '.join((self.what, self.against, measured, target, result, self.detail))} |"
