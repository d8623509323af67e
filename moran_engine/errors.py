"""What the engine raises when its input cannot give an answer."""


class EngineError(ValueError):
    """Input that cannot give an answer. The message names the cause and what to do."""


class InvalidInputError(EngineError):
    """A value is wrong in itself, whatever the history holds."""


class InsufficientDataError(EngineError):
    """The history lacks days, or a side, that the request needs."""


class MissingValueError(EngineError):
    """A covariate has no value for a day that the forecast needs."""


class FitError(EngineError):
    """The sampler spent its budget without reaching a posterior."""
