"""What a backtest tells a trader: how the model stands to its best rival, and how its cover did."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.evaluation.sampling_error import SIGNIFICANCE, cover_range, fewest_targets
from moran_engine.evaluation.scoring import diebold_mariano

_NO_LOSS = 1e-9
_NEAR_COVER = 0.05  # for the cover found; its sampling error may reach twice as far
_FAR_SHORT = 0.2  # of the promise; a profit is then under 0.8 of it, and a cost over 1.2


@dataclass(frozen=True)
class Standing:
    """The model against its best rival, on the targets on which both were scored."""

    rival: str
    ours: float  # the mean loss
    theirs: float
    targets: int
    rivals: int  # that it was picked from
    p_value: float | None


@dataclass(frozen=True)
class Shortfall:
    """Plans that did far worse than they promised. Both sums are profits: a cost is negative."""

    promised: float
    earned: float
    beyond_chance: bool

    def told(self, unit: str, *, buyer: bool) -> str:
        def amount(cash: float) -> str:
            kind = "profit" if cash >= 0 else "cost" if buyer else "loss"
            size = f"{abs(cash):,.0f}" if abs(cash) >= 100 else f"{abs(cash):.3g}"
            return f"a {kind} of {size} {unit}"

        return f"plans promised {amount(self.promised)}, but ended with {amount(self.earned)}"


def shortfall(promised: Floats, earned: Floats, horizon: int) -> Shortfall | None:
    """From (targets,) expected and real profits. None unless the real ones fell far short."""
    gaps = promised - earned
    if gaps.sum() <= _FAR_SHORT * abs(promised.sum()) + _NO_LOSS:
        return None
    # With enough targets, the test is missing only where the gap is the same every day.
    test = diebold_mariano(promised, earned, horizon)
    beyond_chance = test.p_value < SIGNIFICANCE if test else len(gaps) >= fewest_targets(horizon)
    return Shortfall(float(promised.sum()), float(earned.sum()), beyond_chance)


def standing(ours: Floats, rivals: Mapping[str, Floats], horizon: int) -> Standing | None:
    """From (targets,) losses, NaN where there is none. None if no rival has any.

    The best rival is picked after the fact, so it is partly the luckiest. That only makes a lead
    over it harder to show. But each rival is one more chance for the model to trail by luck, so
    the p-value of a deficit is multiplied by their number (Bonferroni).
    """
    shared = {name: ~np.isnan(ours - theirs) for name, theirs in rivals.items()}
    pairs = {name: (ours[days], rivals[name][days]) for name, days in shared.items() if days.any()}
    if not pairs:
        return None
    best = max(pairs, key=lambda name: float(np.subtract(*pairs[name]).mean()))
    ours, theirs = pairs[best]
    p_value = None
    if test := diebold_mariano(ours, theirs, horizon):
        p_value = min(test.p_value * (len(pairs) if test.statistic > 0 else 1), 1.0)
    return Standing(best, float(ours.mean()), float(theirs.mean()), len(ours), len(pairs), p_value)


def loss_verdict(loss: str, found: Standing, horizon: int) -> str:
    """The size of the difference, and then whether chance could explain it."""
    rival = f"that of the best rival, {found.rival}"
    if math.isclose(found.ours, found.theirs, abs_tol=_NO_LOSS):
        return f"{loss} equals {rival}."
    ahead = found.ours < found.theirs
    size = f"{loss} is {_difference(found)} {'lower' if ahead else 'higher'} than {rival}"
    return _tested(size, found, horizon)


def profit_verdict(found: Standing, horizon: int, *, buyer: bool) -> str:
    """The same for losses that are negative profits, or a buyer's costs."""
    what, rival = "Cost" if buyer else "Profit", f"that of the best rival, {found.rival}"
    if math.isclose(found.ours, found.theirs, abs_tol=_NO_LOSS):
        return f"{what} equals {rival}."
    way = "lower" if (found.ours < found.theirs) == buyer else "higher"
    return _tested(f"{what} is {_difference(found)} {way} than {rival}", found, horizon)


def promise_verdict(found: Shortfall | None, unit: str, *, buyer: bool) -> str:
    """Empty if the plans came near their promise, or beat it."""
    if found is None:
        return ""
    sums = f"Its {found.told(unit, buyer=buyer)}"
    if found.beyond_chance:
        return f"{sums}: they promise too much."
    return f"{sums}; the sample cannot tell that from chance."


def _tested(size: str, found: Standing, horizon: int) -> str:
    ahead = found.ours < found.theirs
    if found.targets < (needed := fewest_targets(horizon)):
        return (
            f"{size}, but the sample cannot tell that from chance: it has {found.targets} of the "
            f"{needed} or more targets that a test needs at this horizon."
        )
    if found.p_value is None:
        return f"{size}, but the difference varies too little to be tested."
    chance = "p < 0.001" if found.p_value < 0.001 else f"p = {found.p_value:.2g}"
    if not ahead and found.rivals > 1:
        chance += f", allowing for the choice among {found.rivals} rivals"
    if found.p_value >= SIGNIFICANCE:
        return f"{size}, but the sample cannot tell that from chance ({chance})."
    return f"{size}: the model is {'better' if ahead else 'worse'} ({chance})."


def cover_verdict(intervals: str, level: float, hits: Floats, horizon: int) -> str:
    """From (targets,) hits or shares of hits, NaN where there is none. Empty if all are."""
    hits = hits[~np.isnan(hits)]
    if not len(hits):
        return ""
    found = f"Its {100 * level:g}% {intervals} cover {hits.mean():.0%}"
    if (ends := cover_range(hits, horizon)) is None:
        return f"{found}, on too few targets to judge."
    low, high = ends
    if not low <= level <= high:
        judgement = f" and are too {'narrow' if high < level else 'wide'}"
    elif abs(hits.mean() - level) <= _NEAR_COVER and high - low <= 4 * _NEAR_COVER:
        judgement = ", as stated within sampling error"
    else:
        judgement = ", but the sample cannot tell whether they hold"
    return f"{found}{judgement} (true cover {low:.0%} to {high:.0%})."


def _difference(found: Standing) -> str:
    """As a share of the rival's loss, unless it has none."""
    gap, theirs = abs(found.ours - found.theirs), abs(found.theirs)
    if theirs <= _NO_LOSS:
        return f"{gap:.3g}"
    return f"{gap / theirs:.0%}" if gap >= 0.01 * theirs else "under 1%"
