"""The paper's results, rerun by one command."""

from pathlib import Path

import click

from moran_service.settings import usable_cores


@click.command()
@click.option("--seeds", type=click.IntRange(1), default=20, help="Runs of each simulation [20].")
@click.option("--markets", type=click.IntRange(1), default=3, help="Simulated gas markets [3].")
@click.option(
    "--sampler",
    type=click.Choice(["smc", "mcmc"]),
    default="smc",
    help="For the simulations: adaptive SMC, or Algorithm 1 with the paper's thresholds [smc].",
)
@click.option(
    "--figures",
    type=click.Path(file_okay=False, path_type=Path),
    default="moran-study",
    help="The folder for the figures [moran-study].",
)
def study(seeds: int, markets: int, sampler: str, figures: Path) -> None:
    """Rerun the paper's studies, and print our figures beside its tables. Needs no server."""
    from tqdm import trange

    from moran_engine.evaluation.studies import application, simulations
    from moran_engine.inference import Sampler
    from moran_service.cli import study_views

    figures.mkdir(parents=True, exist_ok=True)
    workers = usable_cores()
    for number, design in enumerate((simulations.OWN_MODEL, simulations.AUTOREGRESSION), 1):
        seen = trange(seeds, desc=design.name, disable=None, leave=False)
        runs = [simulations.run(design, seed, Sampler(sampler), workers) for seed in seen]
        study_views.show_simulation(design, runs)
        study_views.draw_simulation(design, runs[0], figures / f"simulation-{number}.png")
    seen = trange(markets, desc="Gas markets", disable=None, leave=False)
    months = [application.run(seed, workers) for seed in seen]
    study_views.show_application(months)
    study_views.draw_application(months[0], figures / "gas-prices.png")


COMMANDS = (study,)
