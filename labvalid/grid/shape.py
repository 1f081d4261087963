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
    """The columns and the size of one kind of grid, and the rules by which its rows are read."""

    before: Mapping[Role, Text]
    """The headings of the details left of the results."""
    after: Mapping[Role, Text]
    """The headings of the details right of the results."""
    rows: int
    """The number of rows that an empty grid offers."""
    results: int
    """The number of results that an empty grid offers in a row."""
    fixed_rows: bool = False
    """Whether the grid has exactly `rows` rows, and takes no more."""
    row_limit: int = MAX_ROWS
    columns: tuple[Text, ...] = ()
    """The headings of the results, where each has its own meaning. There are then no others."""
    symbol: str = "x"
    """The letter in the headings of numbered results."""
    means: bool = True
    """Whether each row's mean and standard deviation are shown beside it."""
    marks: Text = ""
    """The heading of the column that shows each row's status; empty where there is no such column."""
    marks_warn: bool = True
    """Whether a row's status is highlighted as a warning. It never is in a grid that is read `by_position`."""
    by_position: bool = False
    """Whether a file's columns are known by their order, not by their headings."""
    numeric_label: bool = False
    """Whether each row's label is a number, such as a standard's value or a time. Set `by_position` too."""
    unlike_rows: bool = False
    """Whether each row is another quantity, so that its results are compared only with each other."""
    whole_rows_only: bool = False
    """Whether a row is left out whole or not at all."""
    labels_are_levels: bool = False
    """Whether the numeric labels span the method's range, as standards do, so that the results are meant to differ."""
    labels_are_additions: bool = False
    """Whether the numeric labels were added to one sample, so that 0 is that sample as it is."""
    needs_contents: bool = False
    """Whether the results must be contents, so that a file's column of signals is asked about."""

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
        """The headings of all the details, by column."""
        return {role: str(heading) for role, heading in {**self.before, **self.after}.items()}
