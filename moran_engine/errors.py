"""What the engine raises when its input cannot give an answer."""

from typing import Self


class EngineError(ValueError):
    """Input that cannot give an answer. The message names the cause and what to do.

    Attributes:
        reason: A stable name for the kind of cause.
        field: The argument or setting to change, such as "draws" or "history".
        place: What else it concerns, such as a "period", a "date" or a covariate's "column".
    """

    reason = "NO_ANSWER"

    def __init__(self, message: object = "", *, field: str = "", **place: object) -> None:
        super().__init__(message)
        self.field = field
        self.place = {key: str(value) for key, value in place.items()}

    def prefixed(self, words: str, **place: object) -> Self:
        """The same error, with `words` before its message and more of its place."""
        return type(self)(f"{words}{self}", field=self.field, **self.place | place)

    def in_period(self, label: str) -> Self:
        """The same error, about one period of a group. A market's period has no label to add."""
        return self.prefixed(f"period {label}: ", period=label) if label else self


class InvalidInputError(EngineError):
    """A value is wrong in itself, whatever the history holds."""

    reason = "INVALID_INPUT"


class InsufficientDataError(EngineError):
    """The history lacks days, or a side, that the request needs."""

    reason = "INSUFFICIENT_DATA"


class MissingValueError(EngineError):
    """A covariate has no value for a day that the forecast needs."""

    reason = "MISSING_KNOWN_VALUE"


class FitError(EngineError):
    """The sampler spent its budget without reaching a posterior."""

    reason = "NO_POSTERIOR"
