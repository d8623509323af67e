"""Read bids and covariates from files and frames as people have them.

One trip: a source becomes a table of raw cells (`sources`), its header names the columns
(`layout`), titles and footers are set aside (`furniture`), cells are parsed (`rows`), and the
chosen rows become step curves (`curves`). What a file leaves ambiguous is refused with the option
that settles it, and every row left out is counted in the report.
"""

from moran.files.bids import Bids, DayCurve
from moran.files.covariates import read_covariates
from moran.files.errors import FileError
from moran.files.options import ReadOptions
from moran.files.reading import read_bids, read_periods
from moran.files.report import Report
from moran.files.sources import Sources

__all__ = [
    "Bids",
    "DayCurve",
    "FileError",
    "ReadOptions",
    "Report",
    "Sources",
    "read_bids",
    "read_covariates",
    "read_periods",
]
