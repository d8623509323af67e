"""What a plan is made for: a store, or a volume that may be traded in any of several periods."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from moran._rpc import wire
from moran._types import Action
from moran.display import notation
from moran.errors import InvalidArgumentError
from moran.v1 import auction_pb2, planning_pb2


@dataclass(frozen=True)
class Storage:
    """A store of energy. With quantities in MW or MWh, `power` is in MW and charges are in MWh.

    Attributes:
        power: The most that it buys or sells.
        energy: The most that it holds.
        efficiency: The share of what it buys that it can sell again, such as 0.85.
        final_charge: What it must hold when the day ends; by default the `start_charge`.
        cycle_cost: The cost, in cash, of selling as much as it holds.
    """

    power: float
    energy: float
    efficiency: float
    start_charge: float = 0.0
    final_charge: float | None = None
    cycle_cost: float = 0.0


@dataclass(frozen=True)
class FlexibleVolume:
    """A total of energy that must be bought or sold, in whichever periods suit best.

    Attributes:
        within: The periods that may be traded, written as for a block, each with the least and the
            most quantity of its orders: {"17-40": (0, 50), "1-8": (10, None)}. "" is all periods,
            and a later entry overrides an earlier. By default all are open, without bounds.
        outside_price: The price at which whatever the auction does not fill is traded elsewhere.
            It is the limit of the orders, which otherwise take any price.
    """

    action: Action
    total: float
    within: Mapping[str, tuple[float, float | None]] = field(default_factory=dict)
    outside_price: float | None = None


Asset = Storage | FlexibleVolume


def plan_message(
    asset: Asset, caution: float | None, risk_level: float | None
) -> planning_pb2.PlanSettings:
    message = wire.build(planning_pb2.PlanSettings, caution=caution, risk_level=risk_level)
    if isinstance(asset, Storage):
        message.storage.CopyFrom(wire.build(planning_pb2.Storage, **asdict(asset)))
        return message
    if not isinstance(asset, FlexibleVolume):
        raise InvalidArgumentError("a plan is for a moran.Storage or a moran.FlexibleVolume")
    try:
        limits = [
            {"periods": str(periods), "minimum": least, "maximum": most}
            for periods, (least, most) in asset.within.items()
        ]
    except (AttributeError, TypeError, ValueError):
        raise InvalidArgumentError(
            'within takes the least and the most quantity by periods, such as {"17-40": (0, 50)}'
        ) from None
    volume = wire.build(
        planning_pb2.FlexibleVolume,
        side=wire.order_side(asset.action),
        total=asset.total,
        limits=limits,
        outside_price=asset.outside_price,
    )
    message.volume.CopyFrom(volume)
    return message


def read_asset(message: planning_pb2.PlanSettings) -> Asset:
    if message.HasField("storage"):
        store = message.storage
        final = wire.optional(store, "final_charge")
        return Storage(
            store.power, store.energy, store.efficiency, store.start_charge, final, store.cycle_cost
        )
    volume = message.volume
    return FlexibleVolume(
        "buy" if volume.side == auction_pb2.SIDE_DEMAND else "sell",
        volume.total,
        {one.periods: (one.minimum, wire.optional(one, "maximum")) for one in volume.limits},
        wire.optional(volume, "outside_price"),
    )


def described(asset: Asset, caution: float, energy_unit: str = "") -> str:
    """In words that can follow "A plan for"."""

    def energy(amount: float) -> str:
        return notation.with_unit(notation.plain(amount), energy_unit)

    if isinstance(asset, Storage):
        watts = energy_unit.removesuffix("h") if energy_unit.endswith("Wh") else ""
        power = notation.with_unit(notation.plain(asset.power), watts)
        text = (
            f"a store of power {power}, energy {energy(asset.energy)} and "
            f"efficiency {notation.level(asset.efficiency)}"
        )
    else:
        text = f"{asset.action}ing {energy(asset.total)}"
        if asset.outside_price is not None:
            text += f", with an outside price of {notation.plain(asset.outside_price)}"
    return f"{text}, with caution {caution:g}" if caution else text
