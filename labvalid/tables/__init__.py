"""Tables as laboratories save them, in and out. No Django.

Bytes become sheets of cells (`sources`). A sheet is parted into its tables (`sections`), and each gets a plan of what
its rows and columns are, guessed (`plan`) or pointed at (`pointing`). A plan that is sure (`doubts`) is read into
groups of results (`groups`); any other becomes a question (`answers`). `reading` runs these stages.
"""

from dataclasses import replace

from labvalid.tables.answers import question_of
from labvalid.tables.cells import Sheet
from labvalid.tables.groups import Table, TableGroup
from labvalid.tables.options import Ambiguity, ReadOptions
from labvalid.tables.reading import read_sheet
from labvalid.tables.sources import choose_sheet, read_sheets

__all__ = ["Ambiguity", "ReadOptions", "Table", "TableGroup", "read_table", "table_on"]


def read_table(content: bytes, options: ReadOptions | None = None) -> Table:
    """Returns a file's results. Raises `StudyError` for a bad file, and its subclass `Ambiguity` to ask a question.

    >>> [group.values for group in read_table(b"Series;x1;x2\\n1;61,5;62\\n2;63;62,1").groups]
    [['61,5', '62'], ['63', '62,1']]
    """
    options = options or ReadOptions()
    return table_on(choose_sheet(read_sheets(content, options), options.sheet), options)


def table_on(sheet: Sheet, options: ReadOptions) -> Table:
    """Returns the results on one sheet, and raises as `read_table` does."""
    reading = read_sheet(sheet, options)
    question = question_of(reading)
    if reading.table is None:
        failure = question or reading.error
        assert failure is not None
        raise failure
    return replace(reading.table, doubt=question)
