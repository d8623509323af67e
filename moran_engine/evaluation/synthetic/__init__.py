"""Made-up markets, for the demo, the paper's studies and tests."""

from moran_engine.evaluation.synthetic.gas import gas_market

__all__ = ["gas_market"]
