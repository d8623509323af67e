"""Every number of the anchored model that is set by hand, in the order of the model's steps.

`Constants` at the end lists the groups. A variant names only what it changes:

    AnchoredModel(Constants(reversion=ReversionConstants(annual_share=0)))

Days are trading days. A half-life is the age at which a day counts half. A prior in days or in
errors is the amount of evidence that it counts for, so a larger one yields more slowly to the data.
Guards against rounding and division by zero are not here: they stand beside their formulas.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AnchorConstants:
    """The prices at which curves are read. A "change" is the price's usual daily change."""

    # The centre is the median of the latest prices.
    centre_days: int = 7
    recent_days: int = 60  # the prices that give the change, and the recent quantiles
    change_half_life_days: float = 14.0

    # Candidates for anchors. Of two that lie too close together, the one listed first is kept.
    offsets_in_changes: tuple[float, ...] = (0, 0.6, 1.3, 2.2, 3.5, 6, 12)  # each way from centre
    recent_quantiles: tuple[float, ...] = (0, 1, 0.1, 0.9, 0.3, 0.7, 0.5)
    history_quantiles: tuple[float, ...] = (0, 1, 0.03, 0.97, 0.25, 0.75)
    beyond_history_in_ranges: tuple[float, ...] = (0.5, 2.5, 12.5)  # each way, in past price ranges
    far_offsets_in_changes: tuple[float, ...] = (22, 40)  # for large orders in a calm market

    # The least gap between two anchors. A nearer one would waste its particles.
    min_gap_in_changes: float = 0.35
    min_gap_share_of_offset: float = 0.15  # of the anchor's distance from the centre
    far_min_gap_share_of_offset: float = 0.4  # replaces both for the far offsets

    # Each segment between two anchors is near, middle or far, by its distance from the centre.
    near_within_changes: float = 2.5
    middle_within_changes: float = 6.0
    near_particles: int = 48
    middle_particles: int = 16  # also for all segments, where the price never changes or clears
    far_particles: int = 6

    anchors_without_clearing: int = 16  # evenly spaced quantiles of the bids' prices


@dataclass(frozen=True, kw_only=True)
class RepricingConstants:
    """Which bids follow a move of the price. A "usual price" is the median size of past ones."""

    pivot_days: int = 7  # the move is whole at the median of these latest prices
    fixed_within_usual_prices: float = 0.01  # bids this near zero, the floor or the cap stay put
    fade_out_in_highest_prices: float = 4.0  # no move at this many times the highest on record
    pivot_margin_in_usual_prices: float = 0.25  # keeps the pivot away from where the move ends


@dataclass(frozen=True, kw_only=True)
class NearnessConstants:
    """The bell of weights around the usual price, by which anchors are averaged into a level."""

    centre_half_life_days: float = 7.0
    spread_half_life_days: float = 20.0  # of the prices' standard deviation around that centre
    width_in_spreads: float = 2.0
    tail_power: int = 3  # a weight is (1 + (distance / width) ** 2) ** -tail_power
    min_share_after_repricing: float = 0.25  # of the spread, which repricing narrows
    min_share_of_mean_spread: float = 0.05  # for the spread in a calm spell


@dataclass(frozen=True, kw_only=True)
class EffectConstants:
    """The regression on weekdays, holidays and covariates."""

    applied_share: float = 1.0  # of each fitted effect; 0 leaves them all out
    local_mean_half_life_days: float = 5.0  # this mean is taken out of both sides first
    evidence_half_life_days: float = 300.0
    days_per_independent_sample: float = 1.5  # neighbouring days are alike
    relevance_prior_terms: float = 0.3  # keeps a short history from ruling a group in or out
    reweighting_rounds: int = 3
    huber_bound_in_mean_errors: float = 0.7  # larger errors count linearly, not squared

    # A covariate enters as a bent line, and so does its mean over the latest spell.
    bends_in_deviations: tuple[float, ...] = (-0.6, 0.6)  # standard deviations from its mean
    bend_rounding_in_variances: float = 0.1
    spell_half_life_days: float = 2.0
    missing_value_candidates: int = 201  # values tried for a past one that is not known


@dataclass(frozen=True, kw_only=True)
class ReversionConstants:
    """The first expectation: a return to trailing means, and a part of last year's move."""

    mean_half_lives_days: tuple[float, ...] = (1.0, 4.0, 16.0, 64.0)

    annual_share: float = 0.2  # of last year's move over the same weeks, at a long horizon
    annual_onset_days: float = 2.0  # the horizon at which half of that share counts
    annual_warm_up_weeks: int = 3  # of history needed before last year's origin
    annual_max_gap_weeks: int = 1  # by which a gap may delay last year's target
    annual_origin_half_life_days: float = 16.0  # of the mean at which last year's move starts
    annual_target_half_life_days: float = 10.0  # of the mean at which it ends


@dataclass(frozen=True, kw_only=True)
class PairConstants:
    """Which past origins and targets serve as examples of a horizon."""

    warm_up_days: int = 3  # before the first origin
    history_days_per_horizon_day: int = 3  # a shorter history learns from a shorter horizon
    min_exact_share: float = 0.5  # with fewer pairs exactly a horizon apart, longer ones count too


@dataclass(frozen=True, kw_only=True)
class CorrectionConstants:
    """The ridge regression that corrects the expected levels by their past errors."""

    evidence_half_life_days: float = 300.0

    # Each level learns from terms of its own and, across, from those of the other levels.
    own_pull_prior_days: float = 60.0
    cross_pull_prior_days: float = 150.0
    own_context_prior_days: float = 25.0  # context is the other periods and the known effects
    cross_context_prior_days: float = 50.0
    reweighting_rounds: int = 2
    huber_bound_in_mean_errors: float = 0.7  # larger errors count linearly, not squared

    # What a period reads of the others. A width is the standard deviation of Gaussian weights.
    day_parts_hours: tuple[tuple[float, float], ...] = (
        (0, 6),
        (6, 12),
        (12, 18),
        (18, 24),
        (22, 24),
    )
    neighbour_width_hours: float = 1.0
    min_neighbour_width_periods: float = 0.7
    context_mean_index: int = 1  # the trailing mean, among the reversion's, that they are read by
    pooling_width_hours: float = 1.0  # periods this close share their evidence


@dataclass(frozen=True, kw_only=True)
class VolatilityConstants:
    """The size of error to expect: a learnt mix of the recent size and the long run's."""

    long_run_half_life_days: float = 90.0
    # The recent size is worked out at these, and interpolated. The learnt one lies in their range.
    recent_half_lives_days: tuple[float, ...] = (3.0, 6.0, 12.0, 24.0)
    warm_up_days: int = 6  # these first days take the long run's size


@dataclass(frozen=True, kw_only=True)
class ResidualConstants:
    """How past errors are weighted, and rescaled to stand for the target's."""

    replay_half_life_days: float = 120.0  # of a past date's chance to be replayed
    growth_prior_errors: float = 30.0  # for errors growing with the horizon as reversion implies
    max_growth_correction_factor: float = 4.0  # up or down
    shape_scaling_power: float = 0.5  # shapes take their level's factor to this power


@dataclass(frozen=True, kw_only=True)
class ScenarioConstants:
    """How draws reach beyond the errors on record. Each effect fades as the history grows."""

    blur_bandwidth_factor: float = 0.7  # a second day's errors count this times count ** -0.2
    symmetry_prior_errors: float = 15.0  # for rises and falls being alike
    scale_prior_errors: float = 12.0  # for the scale being known
    # Errors on the fitted days are too small, so they are widened by the share
    # widening_per_term * terms / (errors + errors_added_per_term * terms).
    widening_per_term: float = 0.35
    errors_added_per_term: float = 0.5


@dataclass(frozen=True, kw_only=True)
class DayConstants:
    """How the prices of a day's periods are made to hold together."""

    # The regression that smooths the expected profile, and corrects the day's mean.
    usual_half_life_days: float = 28.0
    neighbour_width_hours: float = 1.0
    evidence_half_life_days: float = 200.0
    prior_days: float = 5.0
    huber_bound_in_mean_errors: float = 0.7

    offer_days: int = 120  # the latest, which show which periods share an offer
    most_shared_levels: int = 200  # the prices that shared offers may have in one forecast


@dataclass(frozen=True, kw_only=True)
class ParticleConstants:
    """The steps between two anchors."""

    recent_curve_days: int = 14  # these curves give the new atoms, and the prices of the levels
    # Shapes cost most of the time and add little of the spread, so many draws share them.
    draws_with_own_shape: int = 50
    draws_per_shared_shape: int = 12

    # What theta and p are fitted to: segments near the price that usually hold bids.
    fitted_days: int = 91  # earlier, the market may have cleared far from those segments
    min_share_of_days_with_bids: float = 0.5


@dataclass(frozen=True, kw_only=True)
class PriorConstants:
    """The two parameters of each hyperparameter's Beta prior."""

    price_share_beta: tuple[float, float] = (1, 3)
    reversion_beta: tuple[float, float] = (4, 5)
    volatility_share_beta: tuple[float, float] = (4, 1)
    volatility_half_life_beta: tuple[float, float] = (2, 2)  # over its range, in logarithms


@dataclass(frozen=True, kw_only=True)
class LearningConstants:
    """How a fit scores the hyperparameters on the past."""

    samples: int = 1000  # kept of each
    proposals_per_sample: int = 20

    # The values at which the likelihood is worked out. It is interpolated between them.
    price_share_grid: tuple[float, ...] = (0.0, 0.2, 0.45, 0.7, 0.95)
    reversion_grid: tuple[float, ...] = (0.05, 0.25, 0.45, 0.65, 0.85, 1.0)
    volatility_share_grid: tuple[float, ...] = (0.0, 0.3, 0.6, 0.8, 0.9, 1.0)

    price_share_horizon_days: int = 1
    reversion_horizons_days: tuple[int, ...] = (1, 4)
    scored_days: int = 365
    evidence_half_life_days: float = 200.0
    replayed_errors: int = 30  # evenly spaced quantiles, which stand for all errors in a CRPS
    # A day's loss counts in units of the daily changes around it, plus a part of the mean one.
    loss_unit_half_life_days: float = 30.0
    loss_unit_share_of_mean_change: float = 0.1


@dataclass(frozen=True, kw_only=True)
class ResponseConstants:
    """How a covariate's effect is reported. No forecast depends on these."""

    shown_quantiles: tuple[float, ...] = (0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99)
    mean_curve_half_life_days: float = 14.0  # of the curves on which the effect is shown
    bootstrap_resamples: int = 400
    interval_widening_factor: float = 1.8  # set so that the intervals cover on made-up markets


@dataclass(frozen=True, kw_only=True)
class Constants:
    # From curves to one row of numbers a day.
    anchors: AnchorConstants = AnchorConstants()
    repricing: RepricingConstants = RepricingConstants()
    nearness: NearnessConstants = NearnessConstants()
    # The row to expect on the target day.
    effects: EffectConstants = EffectConstants()
    reversion: ReversionConstants = ReversionConstants()
    pairs: PairConstants = PairConstants()
    corrections: CorrectionConstants = CorrectionConstants()
    # The errors around it.
    volatility: VolatilityConstants = VolatilityConstants()
    residuals: ResidualConstants = ResidualConstants()
    scenarios: ScenarioConstants = ScenarioConstants()
    day: DayConstants = DayConstants()
    # From drawn rows back to curves.
    particles: ParticleConstants = ParticleConstants()
    # What a fit learns, and what it reports.
    priors: PriorConstants = PriorConstants()
    learning: LearningConstants = LearningConstants()
    responses: ResponseConstants = ResponseConstants()
