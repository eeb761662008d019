"""Footnote marks in a table's cells, and the notes that explain them."""

import re
from typing import NamedTuple

from fatiguekit.io.cells.grid import Column, Table

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ"
_LEVEL = str.maketrans(_RAISED, "0123456789abcde", "()[]⁽⁾^ ")
_SIGN = r"[*＊†‡§※]{1,3}"
_MARK = rf"{_SIGN}\d?\)?|\({_SIGN}\)|⁽?[{_RAISED}][)⁾]?|\^[a-e\d]\)?|[(\[][a-e\d][)\]]"
FOOTNOTE = re.compile(rf"(?:[Nn]otes?:? *)?({_MARK}|[a-e\d]\)|[a-e\d](?= [^\W\d]+ [^\W\d]+))[ :=.–-]*((?:[^\W\d]|×).+)")
_OF_BRACKETS = re.compile(
    r"(?i)(?:parenthes[ei]s|brackets|klammern|\( ?\))(?: (?:are|denotes?|indicates?|marks?|means?|sind))?[ :=]+(.+)"
)
_IN_CELL = re.compile(rf"({_MARK}|(?<= )[a-e\d]\))$|^({_SIGN})")


class Footnote(NamedTuple):
    """A mark as it is written, the rows that bear it, and its note, which is "" if there is none."""

    mark: str
    rows: list[int]
    text: str


def notes_by_mark(table: Table) -> dict[str, str]:
    """The text of each footnote, by the key of its mark."""
    found = (FOOTNOTE.fullmatch(part) for note in table.notes for part in re.split(rf"[;.,] +(?={_SIGN})", note))
    bracketed = {mark_key("( )"): match[1] for note in table.notes if (match := _OF_BRACKETS.search(note))}
    return bracketed | {mark_key(match[1]): match[2] for match in found if match}


def mark_key(mark: str) -> str:
    """The same for "¹", "(1)" and "1)"."""
    return mark.translate(_LEVEL)


def find_footnotes(table: Table, columns: list[Column]) -> list[Footnote]:
    """The marks in these columns: those that a note explains, and signs such as "*" that none does."""
    notes = notes_by_mark(table)
    found: dict[str, Footnote] = {}
    for column in columns:
        if not isinstance(column.cells, list):
            continue
        marks = {cell: match for cell in set(map(str, column.cells)) if (match := _IN_CELL.search(cell))}
        for row, cell in enumerate(column.cells if marks else ()):
            if match := marks.get(str(cell)):
                key = mark_key(mark := match[1] or match[2])
                if key in notes or re.fullmatch(_SIGN, key):
                    found.setdefault(key, Footnote(mark, [], notes.get(key, ""))).rows.append(row)
    # A mark on every row, as in the name of a grade, sets none apart.
    return [note for note in found.values() if note.text or len(set(note.rows)) < len(table)]


def described(table: Table, note: Footnote) -> str:
    """A footnote and its rows, for a message."""
    meaning = f"stands for {note.text[:80]!r}" if note.text else "is not explained"
    return f"The mark {note.mark!r} on {table.places(set(table.lines[note.rows].tolist()))} {meaning}"


def warn_of_footnotes(table: Table) -> None:
    """Warn of the rows that a footnote speaks of, since they were read like any other."""
    for note in find_footnotes(table, table.columns) if notes_by_mark(table) else ():
        skip = table.skip_advice(table.lines[note.rows].tolist())
        table.cautions.append(
            f"{described(table, note)}, and changed nothing. If those rows do not belong, pass {skip}."
        )
