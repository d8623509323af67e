"""Bounds on what callers may ask for. Each is a flag of `moran serve`."""

from dataclasses import dataclass, field

from moran_service.errors import ExhaustedError, InvalidError

MIB = 2**20


def _limit(default: int, counts: str) -> int:
    return field(default=default, metadata={"counts": counts})


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The defaults lie well above real use."""

    max_markets: int = _limit(10_000, "markets, and as many groups")
    max_periods: int = _limit(500, "markets in one group")
    max_steps: int = _limit(100_000, "points in one curve")
    max_days: int = _limit(20_000, "days in one market's history")
    # Every answer about a market or an upload repeats them, and must fit one message.
    max_holidays: int = _limit(400, "days off and closed days listed for one market")
    max_history_steps: int = _limit(20_000_000, "steps in all of one market's curves")
    max_message_mib: int = _limit(16, "MiB in one message")
    max_upload_mib: int = _limit(256, "MiB in one upload")
    max_covariates: int = _limit(32, "covariates in one market")
    max_known_values: int = _limit(200_000, "known values in one market")
    # A fit cannot be cancelled while it turns the history into particles, which more would prolong.
    max_particles: int = _limit(5_000, "particles")
    max_samples: int = _limit(1_000_000, "samples in one fit")
    max_chains: int = _limit(64, "chains in one fit")
    max_simulations: int = _limit(1_000_000_000, "simulations for one side of a fit")
    max_fit_seconds: int = _limit(86_400, "seconds for one fit")
    max_draws: int = _limit(20_000, "draws in one forecast")
    max_horizon: int = _limit(366, "trading days ahead")
    max_forecast_size: int = _limit(20_000_000, "particles x draws in one forecast")
    max_forecast_work: int = _limit(1_000_000_000, "particles x draws x horizon in one forecast")
    max_bids: int = _limit(200, "bids for a period, rungs or probabilities in one request")
    max_batch: int = _limit(1_000, "requests in one batch")
    max_backtest_forecasts: int = _limit(50_000, "targets x horizons in one backtest")
    max_backtest_prices: int = _limit(50_000_000, "scenario prices kept by one backtest")
    max_queued_jobs: int = _limit(1_000, "queued jobs of one kind")
    max_calls: int = _limit(128, "calls at once")
    max_watches: int = _limit(256, "watch streams at once")

    def require(self, limit: str, asked: float, field: str, **place: object) -> None:
        """Refuse a request that is too large in itself."""
        if asked > getattr(self, limit):
            message = f"{field} comes to {asked:,.0f}, but {self._rule(limit)}; ask for less"
            raise InvalidError("LIMIT_EXCEEDED", message, limit=limit, field=field, **place)

    def require_forecast(self, particles: float, draws: int, horizon: int, field: str) -> None:
        """Refuse a forecast that would take too much memory or time."""
        self.require("max_forecast_size", particles * draws, field)
        self.require("max_forecast_work", particles * draws * horizon, field)

    def require_room(self, limit: str, total: int, advice: str) -> None:
        """Refuse a request that would bring what the server holds to more than the limit."""
        if total > getattr(self, limit):
            raise ExhaustedError("LIMIT_EXCEEDED", f"{self._rule(limit)}; {advice}", limit=limit)

    def overloaded(self, limit: str) -> ExhaustedError:
        message = f"the server is busy: {self._rule(limit)}; try again shortly"
        return ExhaustedError("OVERLOADED", message, limit=limit)

    def _rule(self, limit: str) -> str:
        counts = self.__dataclass_fields__[limit].metadata["counts"]
        return f"the limit is {getattr(self, limit):,} {counts} (--{limit.replace('_', '-')})"
