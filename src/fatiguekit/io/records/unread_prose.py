"""Warning of the notes and remarks that were not read, but may change what a table's numbers mean."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.io.cells.grid import MOST_TYPED_ROWS, Column, lacks_value, listed
from fatiguekit.io.notation.headers import Meaning, names_condition, whole_ratios
from fatiguekit.io.notation.phrases import mentions
from fatiguekit.io.notation.prose_words import DESCRIPTIONS
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.records.noted_ratio import speaks_of_other_ratio
from fatiguekit.io.records.outcomes.status_cells import is_mark, status_key
from fatiguekit.io.tables.column_matching import is_from_to_frame
from fatiguekit.io.tables.prose.columns import has_factor, redefines, speaks_of_numbers
from fatiguekit.io.tables.prose.pointers import Pointers, picks_a_row
from fatiguekit.io.tables.prose.wording import (
    is_computed,
    is_setting,
    may_be_runout,
    only_describes,
    raises_doubt,
    tells_origin,
)
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import FOOTNOTE, find_footnotes
from fatiguekit.io.tables.unread_columns import unread_columns

_Text: TypeAlias = Literal["remarks", "labels", "unknown"]

_LONGEST_NOTE = 300
_MOST_NOTES = 200
# A column with more different texts than this holds names or numbers, and is not searched.
_MOST_REMARKS = 1000
# A ratio that follows from rounded loads is off by less.
_OTHER_RATIO = 0.02
_WORDS_OF_A_SENTENCE = 6
# More lines than this were written by a machine.
_TYPED_NOTES = 10
_MOST_QUOTED = 5
_IF_HARMLESS = "If it changes nothing, pass ignore_notes=True."


@dataclass(frozen=True)
class AsRead:
    """What the reader made of the rows, for the prose to be held against.

    ``runout`` is given for tests only. ``explained`` is True of a text that an argument or another check has settled.
    With ``events``, as in a history, a remark may name whatever happened.
    """

    runout: Mask | None = None
    ratios: Array | None = None
    explained: Callable[[str], bool] = lambda _: False
    events: bool = False


def warn_of_prose(reading: Reading, read: AsRead | None = None) -> None:
    """Quote each title, comment, footnote and remark that may matter."""
    if reading.ignore_notes or is_from_to_frame(reading.table):
        return
    read = read or AsRead()
    if reading.table.notes:
        _warn_of_notes(reading, read)
    if not reading.declined & {"comment", "valid", "excluded"}:
        for column, kind in _columns_of_text(reading).items():
            _warn_of_remarks(reading, read, column, kind)


def _columns_of_text(reading: Reading) -> dict[Column, _Text]:
    """The columns that may hold prose, each with what its header promises."""
    found: dict[Column, _Text] = {}
    if len(reading.table) <= MOST_TYPED_ROWS:
        found = {match.column: "labels" for match in reading.candidates("specimen", "kind", "location")}
        for column in [*unread_columns(reading), *filter(None, [reading.column_of.get("unheaded")])]:
            describes = names_condition(column.heading) or mentions(DESCRIPTIONS, column.header)
            named = mentions(QUANTITIES["comment"].headers, column.header)
            found[column] = "remarks" if named else "labels" if describes else "unknown"
    found |= {match.column: "remarks" for match in reading.candidates("comment")}
    return {column: kind for column, kind in found.items() if isinstance(column.cells, list) and not column.is_numeric}


def _warn_of_notes(reading: Reading, read: AsRead) -> None:
    table = reading.table
    measured = {column: meaning for column, meaning in reading.measured.items() if column in reading.taken}
    names = [match.column for match in reading.candidates("specimen")] + table.columns[:1]
    pointers = Pointers(len(table), next((column for column in names if column not in measured), None), list(measured))
    # A note with a mark is dealt with where its mark stands, unless that row was left out.
    marked = any(map(FOOTNOTE.match, table.notes)) and (
        find_footnotes(table, table.columns) or any("left out" in why for why in table.not_data.values())
    )
    notes = list(dict.fromkeys(text[:_LONGEST_NOTE] for text in table.notes))
    said = []
    for note in notes[:_MOST_NOTES] + notes[_MOST_NOTES:][-_MOST_NOTES:]:
        if has_factor(note, measured):
            doubt = "that factor was not applied. If it is meant for a column that was read, convert the column"
        elif (marked and FOOTNOTE.match(note)) or _is_quoted(reading, note) or read.explained(note):
            continue
        elif _has_other_ratio(note, read.ratios):
            doubt = "no row was read with that ratio. If some have it, give the table a column R that says so"
        elif redefines(note, measured):
            doubt = "the columns were read as their headers say. If one holds something else, mend its header"
        elif not (doubt := _doubt_of_rows(reading, read, note, pointers, measured)):
            continue
        said.append(f"The file says {note[:120]!r}, but {doubt}. {_IF_HARMLESS}")
    table.cautions += said[:_MOST_QUOTED]


def _doubt_of_rows(
    reading: Reading, read: AsRead, note: str, pointers: Pointers, measured: Mapping[Column, Meaning]
) -> str:
    """What to say of a note that points at rows or raises a doubt, or ""."""
    table, runout = reading.table, read.runout
    of_runouts, doubted = runout is not None and may_be_runout(note), raises_doubt(note)
    below = any(text.startswith(note) for text in table.footnotes)
    # "Pore 3: scratch" only looks like a setting.
    if is_setting(note) and not (below and ":" in note and pointers.rows(note.partition(":")[0]).any()):
        return ""
    # A title has names and numbers of its own: "T6" may be a temper, and "400" a temperature.
    pointing = of_runouts or doubted or below
    rows = pointers.rows(note) if pointing else np.zeros(len(table), dtype=bool)
    picks = (pointing or len(note.split()) >= _WORDS_OF_A_SENTENCE) and picks_a_row(note)
    if runout is not None:
        # Of the tests that are marked as run-outs, a note will say just that.
        if ((rows.any() or (of_runouts and runout.any())) and not (rows & ~runout).any()) or tells_origin(note):
            return ""
        rows &= ~runout
    if rows.any():
        return f"{table.places(table.lines[rows])} {_remedy(read, [note], table.skip_advice(table.lines[rows]))}"
    # Above the table, "estimated" or "ignore" may be said of anything, unless the line speaks of the numbers.
    if doubted and not (below or of_runouts):
        of_unread = any(raises_doubt(column.header) for column in unread_columns(reading))
        doubted = len(table.notes) <= _TYPED_NOTES and speaks_of_numbers(note, measured) and not of_unread
    return f"all rows {_remedy(read, [note], 'skip_lines=')}" if picks or doubted else ""


def _warn_of_remarks(reading: Reading, read: AsRead, column: Column, kind: _Text) -> None:
    table, of_tests = reading.table, read.runout is not None
    texts, rows = column.distinct()
    if len(texts) > _MOST_REMARKS:
        return
    counts = np.bincount(rows) * [not lacks_value(text) for text in texts]
    # Under another header, a column that is mostly filled sorts the rows into kinds. So does a common remark.
    of_remarks = not read.events and (kind == "remarks" or (kind == "unknown" and 2 * counts.sum() <= len(table)))
    doubtful, said = np.zeros(len(table), dtype=bool), []
    for number, text in enumerate(texts):
        if not counts[number] or is_mark(status_key(text)) or read.explained(text) or _is_quoted(reading, text):
            continue
        common = 2 * counts[number] > max(len(table), 2)
        if of_remarks and not common:
            odd = not only_describes(text, of_tests=of_tests)
        else:
            odd = raises_doubt(text, fixtures=not common) or (of_tests and len(text) > 3 and may_be_runout(text))
            odd |= counts[number] < len(table) and is_computed(text)
        if odd or whole_ratios(text):
            own = (rows == number) & (True if read.runout is None else ~read.runout)
            if own.any() and (odd or (read.ratios is not None and _has_other_ratio(text, read.ratios[own]))):
                doubtful |= own
                said.append(text)
    if said:
        lines = table.lines[doubtful]
        skip = table.skip_advice(lines) if len(said) == 1 and len(lines) < min(len(table), 100) else "skip_lines="
        quoted, remedy = listed([repr(text[:80]) for text in said], most=5), _remedy(read, said, skip)
        reading.assume(f"Column {column.label!r} says {quoted}, but {table.places(lines)} {remedy}. {_IF_HARMLESS}")


def _remedy(read: AsRead, texts: list[str], skip: str) -> str:
    if read.runout is None:
        return f"stayed as written. Mend what is wrong, or leave rows out with {skip}"
    # A fit without its run-outs is biased, so leaving one out is no advice.
    if all(map(may_be_runout, texts)):
        return "counted as failed. Write '>' before the life of a run-out"
    return f"counted as failed. Write '>' before the life of a run-out, or leave invalid tests out with {skip}"


def _has_other_ratio(text: str, ratios: Array | None) -> bool:
    stated = whole_ratios(text)
    if not stated or ratios is None or np.isnan(ratios).all() or speaks_of_other_ratio(text):
        return False
    return not all(np.isclose(ratios, ratio, rtol=0, atol=_OTHER_RATIO).any() for ratio in stated)


def _is_quoted(reading: Reading, text: str) -> bool:
    return any(repr(text[:80])[: -1 if len(text) > 80 else None] in caution for caution in reading.table.cautions)
