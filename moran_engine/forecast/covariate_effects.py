"""What a fit's covariates do to a market, as its forecasts take it."""

from dataclasses import dataclass

from moran_engine.auction import GroupHistory, History
from moran_engine.cleaning.screening import clean
from moran_engine.errors import InvalidInputError, MissingValueError
from moran_engine.forecast.preparation import latest_days, latest_inputs, long_enough
from moran_engine.models.protocol import Response
from moran_engine.models.sampling import Checkpoint
from moran_engine.models.settings import MIN_DAYS, Fit, lookback
from moran_engine.models.variants import model_of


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
        raise InvalidInputError("the fit uses no covariates; push some, and fit again", field="fit")
    group, found = GroupHistory.of_any(history), []
    for period, own in long_enough(group, fit.sides).items():
        checkpoint()
        latest = latest_days(own, fit.sides, lookback(len(group.histories)))
        inputs, used = latest_inputs(clean(latest, fit.sides, MIN_DAYS).history, fit.sides, names)
        responses = model_of(fit.settings).responses(inputs, fit.hyperparameters)
        found += [
            CovariateEffect(covariate=name, period=period.label, **vars(response))
            for name, response in zip(used, responses, strict=True)
        ]
    if not found:
        raise MissingValueError(
            f"fewer than {MIN_DAYS + 1} days with curves have values of all of the fit's "
            f"covariates, {', '.join(map(repr, names))}; set their past values too",
            field="covariates",
        )
    return sorted(found, key=lambda effect: effect.covariate)
