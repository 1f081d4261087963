"""The columns that a grid has, and how large it may grow."""

from collections.abc import Mapping
from dataclasses import dataclass

from labvalid.tables.cells import MAX_READINGS
from labvalid.tables.options import Role
from labvalid.web.text import Text

MAX_ROWS = 2000
MAX_RESULTS = 1000
MAX_AREA = MAX_READINGS


@dataclass(frozen=True)
class GridShape:
    before: Mapping[Role, Text]
    """The headings of the details left of the results."""
    after: Mapping[Role, Text]
    rows: int
    results: int
    """How many rows and results an empty grid offers."""
    fixed_rows: bool = False
    row_limit: int = MAX_ROWS
    columns: tuple[Text, ...] = ()
    """The headings of the results, where each has its own meaning. There are then no others."""
    symbol: str = "x"
    means: bool = True
    marks: Text = ""
    """The heading of what is said of each row; empty where nothing is."""
    marks_warn: bool = True
    by_position: bool = False
    """Whether a file's columns are known by their order, not by their headings."""
    numeric_label: bool = False
    unlike_rows: bool = False
    """Whether each row is another quantity, so that its results are compared only with each other."""
    whole_rows_only: bool = False
    """Whether a row is left out whole or not at all."""

    @property
    def excludes_results(self) -> bool:
        """Whether a single result can be excluded. Where columns have their own meanings, none can be spared."""
        return not (self.columns or self.whole_rows_only)

    @property
    def most_rows(self) -> int:
        return self.rows if self.fixed_rows else self.row_limit

    @property
    def most_results(self) -> int:
        return len(self.columns) or MAX_RESULTS

    @property
    def details(self) -> dict[Role, str]:
        return {role: str(heading) for role, heading in {**self.before, **self.after}.items()}
