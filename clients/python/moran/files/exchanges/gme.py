"""GME, the Italian power exchange: single bids, by market zone or by unit."""

from collections.abc import Sequence, Set
from dataclasses import replace

from moran.files.cells.vocabulary import word_keys
from moran.files.exchanges.conventions import Exchange

_BY_ZONE = word_keys("zona-mercato quantita prezzo tipo")
_BY_UNIT = word_keys("purpose-cd quantity-no energy-price-no")
_GME = Exchange(
    "gme",
    time_zone="Europe/Rome",
    central_european=True,
    misses_price="they lack the imports and exports of market coupling",
    bid_columns=word_keys(
        "prezzo-zonale status-cd type-cd partial-qty-accepted-in adj-quantity-no "
        "adj-energy-price-no grid-supply-point-no balanced-reference-no bilateral-in block-id "
        "minimum-acceptance-ratio"
    ),
)
# Replaced, revoked and invalid offers are listed too, but took no part in the auction.
_WITHDRAWN = ("status-cd", word_keys("rep rev inc"))


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    if columns >= _BY_UNIT:
        return replace(_GME, withdrawn=_WITHDRAWN)
    return _GME if columns >= _BY_ZONE else None
