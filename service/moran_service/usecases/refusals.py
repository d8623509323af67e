"""The engine's refusals, in terms of a request's fields."""

from collections.abc import Iterator
from contextlib import contextmanager

from moran_engine.errors import EngineError, InvalidInputError
from moran_service.errors import InvalidError

_SKIP = "skip_missing_covariates"
_QUERY_FIELDS = {
    **{name: f"query.{name}" for name in ("draws", "fit", "own_bids", "seed", _SKIP)},
    "target": "query.target_date",
}


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    """Name the field whose value the engine refuses."""
    try:
        yield
    except InvalidInputError as error:
        named = error.field.partition("[")[0] == field
        message = str(error) if named else f"{field}: {error}"
        raise InvalidError("INVALID_FIELD", message, field=field) from None


@contextmanager
def about_query() -> Iterator[None]:
    """Give the engine's refusal the query's name for its field."""
    try:
        yield
    except EngineError as error:
        field = _QUERY_FIELDS.get(error.field, error.field)
        advice = f", or forecast without it by {field}" if error.field == _SKIP else ""
        raise type(error)(f"{error}{advice}", field=field, **error.place) from None
