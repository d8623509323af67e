"""Read bids, covariates and published prices from files and frames as people have them.

What a file leaves ambiguous is refused with the option that settles it, and every row left out is
counted in the report. Each package below imports only those listed before it:

    cells      a table of raw cells; numbers, dates and known words
    layout     the header, the role of each column, and the rows that are not data
    sources    text, workbooks, Parquet and frames, as such tables
    exchanges  what each exchange's files do not say about themselves
    periods    each row's delivery date and period
    curves     the chosen rows as step curves

`reading`, `books`, `covariates`, `published`, `depth` and `day_report` use them. The other
modules serve them all.
"""

from moran.files.bids import Bids
from moran.files.books import Book, read_book
from moran.files.covariates import read_covariates
from moran.files.day_curve import DayCurve
from moran.files.errors import FileError
from moran.files.options import ReadOptions
from moran.files.published import read_published
from moran.files.reading import read_bids, read_periods
from moran.files.report import Report
from moran.files.sources.opening import Sources

__all__ = [
    "Bids",
    "Book",
    "DayCurve",
    "FileError",
    "ReadOptions",
    "Report",
    "Sources",
    "read_bids",
    "read_book",
    "read_covariates",
    "read_periods",
    "read_published",
]
