"""A made-up exchange that splits as JEPX does, with JEPX's files and the true price of Tokyo.

Tokyo is joined to a north and a west by lines of limited capacity. Nothing here is the product's.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

FIRST = date(2030, 1, 1)
PRICES = np.append(np.arange(0, 161) / 4, 999)
AREAS = ("東京", "北海道・東北", "中部・北陸・関西・中国・四国・九州")
CAPACITIES = np.array([600, 1100])  # from Tokyo to the north, and to the west
CURVES_HEAD = (
    "電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番\n"
)
SPLITTING_HEAD = "電力受渡日,商品コード,エリアグループ,分断エリア連番\n"


@dataclass(frozen=True)
class Auction:
    """Bids are (zones, prices), and not cumulative. Tokyo is the first zone."""

    day: date
    demand: np.ndarray
    supply: np.ndarray

    @property
    def excess(self):
        """Of supply over the demand above each price."""
        return (self.supply + self.demand).cumsum(axis=1) - self.demand.sum(axis=1, keepdims=True)

    def _place(self, order):
        imports = self.excess[1:].clip(-CAPACITIES[:, None], CAPACITIES[:, None]).sum(axis=0)
        return int(np.argmax(self.excess[0] + imports >= order))

    def price(self, order=0):
        """Tokyo's, with the whole exchange cleared again."""
        return float(PRICES[self._place(order)])

    @property
    def flows(self):
        """Into Tokyo, by zone, over the lines that are full."""
        below, at = self.excess[1:, self._place(0) - 1], self.excess[1:, self._place(0)]
        full = CAPACITIES * (1 * (below > CAPACITIES) - (at < -CAPACITIES))
        return {zone: flow for zone, flow in enumerate(full.tolist(), 1) if flow}

    def parts(self):
        """Each as its zones and what flows into it. Tokyo alone is none."""
        flows = self.flows
        parts = [([zone], [-flow]) for zone, flow in flows.items()]
        if len(flows) == 1:
            parts.append(([zone for zone in range(3) if zone not in flows], [*flows.values()]))
        return parts[:: 1 if self.day.day % 2 else -1]  # so that a number means nothing

    def rows(self, zones, flows, number):
        demand, supply = self.demand[zones].sum(axis=0), self.supply[zones].sum(axis=0)
        supply[0] += sum(max(flow, 0) for flow in flows)
        demand[-1] += sum(max(-flow, 0) for flow in flows)
        table = zip(PRICES, supply.cumsum(), demand[::-1].cumsum()[::-1], strict=True)
        return [f"{self.day:%Y%m%d},1,{p:.2f},{s:.1f},{d:.1f},{number}\n" for p, s, d in table]


def auctions(days, seed=0):
    rng = np.random.default_rng(seed)
    widths = np.array([60, 45, 110])[:, None]  # mean MW offered at each price
    usual = rng.gamma(2, 0.5, (3, len(PRICES)))
    moves, found = np.zeros(3), []
    for number in range(days):
        moves = 0.7 * moves + rng.normal(0, 1, 3) * [450, 450, 900]
        renewed = rng.random(usual.shape) < 0.2
        usual = np.where(renewed, rng.gamma(2, 0.5, usual.shape), usual)
        supply = (widths * usual).round()
        supply[:, 0], supply[:, -1] = [3000, 2000, 6000], 0
        demand = (0.1 * widths * usual[:, ::-1]).round()
        demand[:, -1] = (np.array([7300, 3900, 10700]) + moves).round()
        found.append(Auction(FIRST + timedelta(number), demand, supply))
    return found


def files(some):
    """The texts of a `spot_bid_curves` and a `spot_splitting_areas` file."""
    curves, splitting = [CURVES_HEAD], [SPLITTING_HEAD]
    for auction in some:
        curves += auction.rows([0, 1, 2], [], "")
        splitting.append(f"{auction.day:%Y%m%d},1,システムプライス,\n")
        for number, (zones, flows) in enumerate(auction.parts()):
            curves += auction.rows(zones, flows, number)
            names = "・".join(AREAS[zone] for zone in zones)
            splitting.append(f"{auction.day:%Y%m%d},1,{names},{number}\n")
    return "".join(curves), "".join(splitting)
