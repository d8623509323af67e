"""Step curves, their clearing, and a market's history of them. Needs NumPy alone."""

from moran_engine.auction.calendar import Calendar
from moran_engine.auction.clearing import Clearing, clear
from moran_engine.auction.curves import Bid, Curve, Side
from moran_engine.auction.days import Day
from moran_engine.auction.depth import Depth
from moran_engine.auction.group import GroupHistory
from moran_engine.auction.history import Entry, History, OwnBids, Split
from moran_engine.auction.periods import Period, day_periods

__all__ = [
    "Bid",
    "Calendar",
    "Clearing",
    "Curve",
    "Day",
    "Depth",
    "Entry",
    "GroupHistory",
    "History",
    "OwnBids",
    "Period",
    "Side",
    "Split",
    "clear",
    "day_periods",
]
