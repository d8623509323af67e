import sys
import types

import pytest

from release import python_names
from release.records import breaks, each_release, read, require_no_breaks


@each_release
def test_the_python_names_keep_the_release(release):
    require_no_breaks(read(release / "python.json"), python_names.describe())


LIBRARY = """
import dataclasses, enum, typing

class Side(enum.Enum):
    DEMAND = "demand"
    SUPPLY = "supply"

class Rules(typing.TypedDict, total=False):
    floor: float

@dataclasses.dataclass(frozen=True)
class Options:
    seed: int = 0
    draws: int = dataclasses.field(default_factory=lambda: 1000)

class _Handle:
    def close(self): ...

class Market(_Handle):
    def __init__(self, name):
        self.id = name
    def __len__(self): ...
    @property
    def unit(self): ...

class Refusal(ValueError): ...

def push(bids, options=Options(), *, level=0.95): ...

State = typing.Literal["queued", "running"]
__all__ = ["Market", "Options", "Refusal", "Rules", "Side", "State", "push"]
"""


@pytest.fixture
def breaks_after(monkeypatch):
    """The breaks in a small public module, which only re-exports, after an edit behind it."""
    monkeypatch.setattr(python_names, "MODULES", ["public"])

    def describe(source, home):
        inner, public = types.ModuleType(home), types.ModuleType("public")
        monkeypatch.setitem(sys.modules, home, inner)
        monkeypatch.setitem(sys.modules, "public", public)
        exec(source, vars(inner))
        public.__all__, public.__getattr__ = inner.__all__, vars(inner).__getitem__
        return python_names.describe()

    def edited(old, new):
        assert old in LIBRARY
        # The home moves every time, and that alone must go unnoticed.
        before = describe(LIBRARY, "moran_old_home")
        return breaks(before, describe(LIBRARY.replace(old, new), "moran_new_home"))

    return edited


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        (', "push"]', "]", "public.push: gone"),
        ("push(bids,", "push(orders,", "public.push > (bids): gone"),
        ("push(bids,", "push(bids, /,", "public.push > (bids): gone"),
        ("push(bids,", "push(bids, side=None,", "(options) > position: was 1, is 2"),
        ("options=Options(), *,", "*, options=Options(),", "(options) > position: gone"),
        ("level=0.95", "level=0.9", "(level) > default: was 0.95, is 0.9"),
        ("level=0.95", "level=0.95, side", "public.push: (side) is newly required"),
        ("def push", "async def push", "public.push > coroutine"),
        ("self, name)", "self, name, zone)", "Market > constructor: (zone) is newly required"),
        ("lambda: 1000", "lambda: 500", "(draws) > default: was 1000, is 500"),
        ("seed: int", "entropy: int", "Options > attributes: lost seed"),
        ("def close(self)", "def shut(self)", "Market > methods > close: gone"),
        ("def close(self)", "def close(self, wait)", "close: (wait) is newly required"),
        ("self.id", "self.name", "Market > attributes: lost id"),
        ("@property", "", "Market > attributes: lost unit"),
        ("def __len__(self): ...", "", "Market > methods > __len__: gone"),
        ("Refusal(ValueError)", "Refusal(Exception)", "Refusal > is: lost ValueError"),
        ("Error): ...", "Error):\n def __init__(self, message, code): ...", "(code) is newly"),
        ('SUPPLY = "supply"', 'SUPPLY = "sell"', "SUPPLY: was supply, is sell"),
        ("floor: float", "lowest: float", "Rules > keys: lost floor"),
        ("total=False", "total=True", "Rules: floor is newly required"),
        ('"queued"', '"waiting"', "State > values: lost queued"),
    ],
)
def test_a_planted_break_is_reported(breaks_after, old, new, report):
    assert report in "\n".join(breaks_after(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"push"]', '"push", "pull"]\ndef pull(bids): ...'),
        ("level=0.95", "side=None, level=0.95"),
        ("push(bids,", "push(bids=(),"),
        ("Options(), *,", "Options(),"),
        ("1000)", "1000)\n    chains: int = 4"),
        ("_Handle", "_Resource"),
        ("@property\n    def unit(self): ...", "unit: str"),
        ('SUPPLY = "supply"', 'SUPPLY = "supply"\n    BOTH = "both"'),
        ("floor: float", "cap: float\n    floor: float"),
    ],
)
def test_an_addition_or_a_move_passes(breaks_after, old, new):
    assert breaks_after(old, new) == []
