"""Reasons to trust a result less: every kind, with its stable code and its message.

A program acts on a notice's code, periods, dates and column. The text is for people, and its
wording may change. A released code is never renamed, and never given another meaning.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Self, TypeVar

__all__ = ["Code", "Notice"]

_MOST_LISTED = 6  # items in a sentence
_MOST_DATES = 60  # in a notice, since a batch repeats it for each of a thousand answers
_MOST_TEXTS = 4  # of one kind, among a day's periods

_Item = TypeVar("_Item")


class Code(StrEnum):
    """The kinds of notice."""

    _template: str

    def __new__(cls, code: str, template: str = "") -> Self:
        member = str.__new__(cls, code)
        member._value_, member._template = code, template
        return member

    UNSPECIFIED = "unspecified", "{text}"  # stored by a release that had no codes

    # The history
    LOOKS_WRONG = "looks_wrong", "{what}; {treatment}; correct it, or confirm that the day is real"
    MORE_LOOKS_WRONG = "more_looks_wrong", "other suspect days: {dates}; check the history"
    SHORT_HISTORY = (
        "short_history",
        "the history is short ({days} days; {better} or more are better): it may hold no example "
        "of a large move, so trust the tails less",
    )
    LONG_HORIZON = (
        "long_horizon",
        "{days} days of history say little about a horizon of {horizon}; the spread is "
        "extrapolated",
    )
    WEEKDAY_UNSEEN = (
        "weekday_unseen",
        "the history has no {weekday}; if there is no auction then, set the market's trading "
        "weekdays",
    )
    EMPTY_CURVE = (
        "empty_curve",
        "the {subject} curve of {dates} has no bids; if it is a placeholder, delete it",
    )

    # A group's periods
    PERIOD_LATE = "period_late", "forecast from {dates}, as its later curves are missing"
    PERIOD_LEFT_OUT = "period_left_out", "left out, as it has {days} of the {needed} days needed"
    DAY_INCOMPLETE = (
        "day_incomplete",
        "curves up to {dates} are stored, but a day is not used until half of its periods have "
        "both sides",
    )
    NO_TIME_ZONE = (
        "no_time_zone",
        "clocks change on {dates} in Europe or North America, and the group has no time zone; set "
        "it, so that a day of 23 or 25 hours gets its own periods",
    )
    PERIODS_SHORTENED = (
        "periods_shortened",
        "these periods have {days} days of their own, and the rest of their history is that of the "
        "longer periods before them, so differences between neighbours are understated",
    )
    PERIOD_RULES_DIFFER = (
        "period_rules_differ",
        "period {first}{likewise} differs from the group in {subject}, and the whole day is "
        "forecast by the group's rules; update the group, so that its periods agree",
    )

    # Covariates
    COVARIATE_EXTRAPOLATED = (
        "covariate_extrapolated",
        "{column} is {value:,.6g} on {dates}, beyond its past range of {low:,.6g} to {high:,.6g}; "
        "its effect is extrapolated, and the intervals are wider for that",
    )
    COVARIATE_GAPS = (
        "covariate_gaps",
        "covariate {column!r} is missing on {count} of the past {days} days",
    )
    COVARIATE_SKIPPED = (
        "covariate_skipped",
        "{reason}, so the forecast does without it and its intervals are wider",
    )
    EFFECT_LEFT_OUT = (
        "effect_left_out",
        "{column} is left out, as it has no values or its latest look wrong",
    )

    # Published prices
    PRICE_ESTIMATED = (
        "price_estimated",
        "{dates} has no published price, so its curves are taken to miss it as the last ones did; "
        "push the price",
    )
    FEW_PUBLISHED_PRICES = (
        "few_published_prices",
        "only {count} of {days} days have a published price, which says little of how the curves "
        "miss it; push earlier prices too",
    )
    CURVES_BEHIND_PRICES = (
        "curves_behind_prices",
        "the curves end on {dates}, and later days are known by their published prices alone; "
        "push their curves",
    )
    TARGET_PUBLISHED = (
        "target_published",
        "the price of {dates} is published already, and is not used here",
    )

    STAND_IN_UNPRICED = (
        "stand_in_unpriced",
        "the area stood alone on {dates}, and the curves that stand in for its own do not give its "
        "price; push its published prices",
    )

    # The price impact of orders
    IMPACT_OF_CURVES_ALONE = (
        "impact_of_curves_alone",
        "the price impact is that of the curves alone, and the exchange's may differ widely; push "
        "depth, or state an impact factor",
    )
    IMPACT_UNKNOWN = (
        "impact_unknown",
        "the curves hold nothing beyond their crossing, as if only matched bids were sent, so they "
        "cannot give a price impact; push the offered bids",
    )
    IMPACT_OF_STAND_INS = (
        "impact_of_stand_ins",
        "the area stood alone on {dates}, where other curves stand in for its own, so the price "
        "impact may be understated",
    )
    IMPACT_BEYOND_DEPTH = (
        "impact_beyond_depth",
        "the depth has no {subject} above {largest:,.6g}, so the price impact of larger ones is "
        "extrapolated",
    )
    FEW_DEPTH_DAYS = (
        "few_depth_days",
        "the price impact is learnt from little depth ({days} of the {better} days that it needs "
        "to settle); push more",
    )
    DEPTH_OLD = (
        "depth_old",
        "the price impact is learnt from depth that ends on {dates}; push later depth",
    )
    DEPTH_LEFT_OUT = (
        "depth_left_out",
        "the depth of {dates} looks wrong and is not used; correct it, or confirm the day",
    )
    DEPTH_UNUSED = "depth_unused", "the depth is not used, as {reason}"

    # The fit
    FIT_DATA_CHANGED = (
        "fit_data_changed",
        "{count} of the {days} days that {fit} saw have since been replaced or deleted ({dates}); "
        "refit",
    )
    FIT_LACKS_COVARIATE = (
        "fit_lacks_covariate",
        "{fit} is older than the covariate {column}, and does not use it; refit",
    )
    FIT_MISMATCH = "fit_mismatch", "the model fails to match {summary}: {advice}"
    FIT_MISSED_THRESHOLDS = (
        "fit_missed_thresholds",
        "{fit} did not reach its thresholds; fit again with wider ones, or with none",
    )
    FIT_CUT_SHORT = (
        "fit_cut_short",
        "the {subject} budget ended the fit early, after {simulations} simulations: the posterior "
        "is rougher than asked for",
    )
    FIT_FEW_SAMPLES = (
        "fit_few_samples",
        "the effective sample size is only {size:.0f}: allow more samples and simulations, or "
        "wider thresholds",
    )
    FIT_CHAINS_DISAGREE = (
        "fit_chains_disagree",
        "the chains disagree (R-hat {r_hat:.2f}): run them longer, or use SMC",
    )
    NO_CONSECUTIVE_DAYS = (
        "no_consecutive_days",
        "no two curves are consecutive, so the data say little about p",
    )

    # A caller's past bids
    PAST_BIDS_UNUSED = (
        "past_bids_unused",
        "none of your past bids lies on a day with curves, {first} to {last}",
    )
    PAST_BIDS_MISPLACED = (
        "past_bids_misplaced",
        "{share:.0%} of your past bids' quantity is not in the curves at its price, and was taken "
        "from the nearest prices; check their dates, periods and units",
    )
    PAST_BIDS_END_EARLY = (
        "past_bids_end_early",
        "your past bids end on {dates}; if you bid since, add those bids, or they are counted "
        "twice",
    )
    PAST_BIDS_BEGIN_LATE = (
        "past_bids_begin_late",
        "your past bids begin on {dates}; if you bid before, add those bids, or part of them is "
        "counted twice",
    )

    # Books and plans
    CASH_NOT_MONEY = (
        "cash_not_money",
        "{reason}, so energy is given as {energy} and cash as {cash}; for amounts of money, set "
        "the units and the period's length, such as EUR/MWh, MW and 60 minutes",
    )
    STORE_UNIT_ASSUMED = (
        "store_unit_assumed",
        "without a quantity unit, the store's power counts as a quantity and its energy as "
        "quantity * h; if the curves are in MWh a period, set that unit and plan again",
    )
    ORDER_MAY_NOT_FILL = (
        "order_may_not_fill",
        "the order{where} may not be filled in full even at any price, as it can take the price to "
        "the floor or the cap; the cash counts only what is filled",
    )

    # Backtests
    UNSCORED_LOOKS_WRONG = (
        "unscored_looks_wrong",
        "auctions that look wrong were not scored: {dates}",
    )
    UNSCORED_NO_PRICE = (
        "unscored_no_price",
        "auctions that have no published price were not scored: {dates}",
    )
    UNSCORED_NO_ORIGIN = (
        "unscored_no_origin",
        "{count} of {total} forecasts were left out: their origin has no curves, or fewer than "
        "{needed} days of history",
    )
    FORECASTS_LEFT_OUT = (
        "forecasts_left_out",
        "{count} of {total} forecasts were left out, the first as {reason}",
    )
    PLANS_LEFT_OUT = (
        "plans_left_out",
        "{count} of {total} plans were left out, the first as {reason}",
    )
    SETTLED_ON_CURVES = (
        "settled_on_curves",
        "{count:,} of {total:,} auctions have no depth and were settled on their curves, which "
        "cannot show whether the price impact is right",
    )
    ORDERS_NOT_FILLED = (
        "orders_not_filled",
        "on {count} days, the first {first}, an order at any price was not filled in full; the "
        "profit counts what was filled",
    )
    PLANS_OVERPROMISED = (
        "plans_overpromised",
        "at horizon {subject}, the {sums}, which chance does not explain; go by what they earned, "
        "and not by a plan's expected cash",
    )


@dataclass(frozen=True)
class Notice:
    """One reason to trust a result less, and what it concerns."""

    code: Code
    text: str
    subject: str = ""  # tells apart notices of one code that are about different things
    periods: tuple[str, ...] = ()  # a group's labels; none for a market, or the group as a whole
    dates: tuple[date, ...] = ()  # rising; of very many, the latest
    column: str = ""  # a covariate's name
    severity: float = 0.0  # of notices that differ only in their figures, the highest is told first

    @classmethod
    def of(
        cls,
        code: Code,
        *,
        subject: str = "",
        periods: Sequence[str] = (),
        dates: Sequence[date] = (),
        column: str = "",
        severity: float = 0.0,
        **figures: object,
    ) -> Self:
        """With the code's message. It lists `dates` in the order given."""
        text = code._template.format(
            subject=subject,
            dates=listed([str(day) for day in dates]),
            column=column,
            **figures,
        )
        return cls(code, text, subject, tuple(periods), _latest(dates), column, float(severity))

    def prefixed(self, words: str, subject: str = "") -> Self:
        """With `words` before its text. A `subject` sets it apart from others of its kind."""
        return replace(self, text=words + self.text, subject=f"{subject} {self.subject}".strip())


class WithNotices:
    """For a dataclass whose `warnings` are the texts of its `notices`. It may be given either."""

    warnings: tuple[str, ...]
    notices: tuple[Notice, ...]

    def __post_init__(self) -> None:
        notices = with_plain_warnings(self.notices, self.warnings)
        object.__setattr__(self, "notices", notices)
        object.__setattr__(self, "warnings", tuple(notice.text for notice in notices))


def with_plain_warnings(notices: Sequence[Notice], warnings: Iterable[str]) -> tuple[Notice, ...]:
    """The notices, and one of the unspecified code for each warning that is none's text."""
    texts = {notice.text for notice in notices}
    return (*notices, *(Notice(Code.UNSPECIFIED, text) for text in warnings if text not in texts))


def of_periods(by_label: Mapping[str, Iterable[Notice]]) -> list[Notice]:
    """Those of a day's periods, each told once for the periods that share it.

    Periods whose figures differ get a notice each, the most severe first. Beyond the first few,
    one notice stands for the rest.
    """
    each = [
        replace(notice, periods=(label,) if label else ())
        for label, notices in by_label.items()
        for notice in notices
    ]
    found = []
    for alike in grouped(each, _kind):
        texts = grouped(sorted(alike, key=lambda one: -one.severity), lambda one: one.text)
        rest = [one for same in texts[_MOST_TEXTS - 1 :] for one in same]
        for told in filter(None, [*texts[: _MOST_TEXTS - 1], rest]):
            same = [label for one in told if one.text == told[0].text for label in one.periods]
            others = [label for one in told if one.text != told[0].text for label in one.periods]
            text = told[0].text
            if 0 < len(same) < len(by_label):
                text = f"{named_periods(same)}: {text}"
            if others:
                text += f" (likewise {listed(others)}, with other figures)"
            found.append(replace(_joined(told), text=text))
    return found


def one_of_each_kind(notices: Iterable[Notice], *, any_periods: bool = False) -> list[Notice]:
    """The most severe of those that differ only in figures and dates, with the dates of all.

    With `any_periods`, they may differ in their periods too.
    """
    kinds = grouped(notices, lambda one: (_kind(one), () if any_periods else one.periods))
    return [_joined(sorted(alike, key=lambda one: -one.severity)) for alike in kinds]


def grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    """Those of equal key together, in the order in which each key first comes."""
    groups: dict[Hashable, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def listed(items: Sequence[str]) -> str:
    more = f", and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def named_periods(labels: Sequence[str]) -> str:
    return f"period{'s' * (len(labels) > 1)} {listed(labels)}"


def _kind(notice: Notice) -> Hashable:
    return notice.code, notice.column, notice.subject


def _joined(alike: Sequence[Notice]) -> Notice:
    periods = tuple(dict.fromkeys(label for one in alike for label in one.periods))
    return replace(alike[0], periods=periods, dates=_latest(d for one in alike for d in one.dates))


def _latest(dates: Iterable[date]) -> tuple[date, ...]:
    return tuple(sorted(set(dates))[-_MOST_DATES:])
