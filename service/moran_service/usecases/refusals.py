"""The engine's refusals, in terms of a request's fields."""

from collections.abc import Iterator
from contextlib import contextmanager

from moran_engine.errors import InvalidInputError
from moran_service.errors import InvalidError


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    """Name the field whose value the engine refuses."""
    try:
        yield
    except InvalidInputError as error:
        message = str(error) if str(error).startswith(field) else f"{field}: {error}"
        raise InvalidError("INVALID_FIELD", message, field=field) from None
