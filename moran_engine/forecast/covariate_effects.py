"""What a fit's covariates do to a market, as its forecasts take it."""

from collections.abc import Mapping
from dataclasses import dataclass

from moran_engine.auction import GroupHistory, History
from moran_engine.errors import InvalidInputError, MissingValueError
from moran_engine.forecast.preparation import cleaned, latest_inputs
from moran_engine.models.protocol import Response
from moran_engine.models.sampling import Checkpoint
from moran_engine.models.settings import MIN_DAYS, Fit
from moran_engine.models.table import load


@dataclass(frozen=True, eq=False, kw_only=True)
class CovariateEffect(Response):
    covariate: str
    period: str = ""  # its label, in a group


def covariate_effects(
    fit: Fit, history: History | GroupHistory, *, checkpoint: Checkpoint = lambda: None
) -> list[CovariateEffect]:
    """Of each covariate that the fit uses, by name and then by period, as of the last day."""
    names = fit.settings.covariates
    if not names:
        raise InvalidInputError("the fit uses no covariates; push some, and fit again")
    periods: Mapping[str, History] = (
        {one.label: own for one, own in history.histories.items() if len(own.days) >= MIN_DAYS}
        if isinstance(history, GroupHistory)
        else {"": history}
    )
    found = []
    for label, own in periods.items():
        checkpoint()
        inputs, used = latest_inputs(cleaned(own, fit.sides).history, fit.sides, names)
        responses = load(fit.settings.model).responses(inputs, fit.hyperparameters)
        found += [
            CovariateEffect(covariate=name, period=label, **vars(response))
            for name, response in zip(used, responses, strict=True)
        ]
    if not found:
        raise MissingValueError(
            f"fewer than {MIN_DAYS + 1} days with curves have values of all of the fit's "
            f"covariates, {', '.join(map(repr, names))}; set their past values too"
        )
    return sorted(found, key=lambda effect: effect.covariate)
