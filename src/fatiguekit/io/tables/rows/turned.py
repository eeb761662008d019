"""A table that lies on its side: the headers run down the first column, and each further column is a record."""

from collections.abc import Callable, Collection, Sequence
from itertools import takewhile, zip_longest

from fatiguekit.io.cells.grid import Row, Table, looks_numeric
from fatiguekit.io.tables.rows.layout import Header, find_table
from fatiguekit.io.tables.rows.row_kinds import Known, header_score, texts_of

_LEAST_RECORDS = 3
_MOST_ROWS = 100


def find_either_way(
    find: Callable[..., Table],
    name: str,
    rows: Sequence[Row],
    known: Known,
    header: Header,
    place: str = "line",
    skipped: Collection[int] = (),
) -> Table:
    """The table as ``find`` has it, unless it has no row of headers, and two that each lead a row of numbers."""
    wide = [row for row in rows if _filled(row) > _LEAST_RECORDS] if len(rows) <= _MOST_ROWS else []
    led = [row for row in wide if known(texts_of(row)[0]) and 2 * sum(map(looks_numeric, row.cells)) > _filled(row)]
    names = [texts_of(row)[0] for row in led]
    upright = any(header_score(row, known) > 1 for row in takewhile(lambda row: row not in led, rows[:_MOST_ROWS]))
    if header != "auto" or len(led) < 2 or len(set(names)) < len(led) or upright or any(row.uneven for row in wide):
        return find(name, rows, known, header, place, skipped)
    # A row of marks has gaps, and still belongs to the table.
    first, last = wide[0].line, max(row.line for row in rows if row in wide or known(texts_of(row)[0]))
    inside = [row for row in rows if first <= row.line <= last or (row.line > last and _has_gaps(row))]
    columns = enumerate(zip_longest(*(row.cells for row in inside), fillvalue=""), 1)
    turned = [Row(number, list(cells)) for number, cells in columns if any(cell != "" for cell in cells)]
    table = find_table(name, turned, known, 1, "column")
    table.notes += [row.text for row in rows if row not in inside]
    table.footnotes = [row.text for row in rows if row.line > last and row not in inside]
    return table


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _has_gaps(row: Row) -> bool:
    return _filled(row) > 1 and "" in row.cells[: max(i for i, cell in enumerate(row.cells) if cell != "")]
