"""The rows below a header: data, and the comments, footnotes and further tables among them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Row, Table, holds_number, lacks_value, looks_numeric
from fatiguekit.io.notation.headers import STATED_RATIO, stated_units
from fatiguekit.io.notation.numbers import is_number, split_marks
from fatiguekit.io.notation.outcomes import outcome, speaks_of_runout
from fatiguekit.io.notation.words import BLOCK_STARTS, RUNOUT_MARKS
from fatiguekit.io.tables.rows.footnotes import FOOTNOTE
from fatiguekit.io.tables.rows.row_kinds import Known, is_comment, is_data, is_rule, is_units_row, texts_of

_LONGEST_NOTE = 1000
_PAGE = re.compile(r"(?i)\b(?:page|seite) \d+(?: ?(?:of|von|/) ?\d+)?|\((?:continued|cont\.|fortsetzung)\)")
_NUMBER_START = re.compile(r"[-+−>]?[.,]?\d")
_KEY_TO_A_SIGN = re.compile(r"(?:[+>≥→↗]|->)[ :=]*[^\W\d]{2}")
# Chinese and Japanese have no spaces to go by.
_SENTENCE = re.compile(r" [^\W\d]{4,}[.!]$|[\u3040-\u9fff]{6}|[：。]")
_ROUGH_NUMBER = re.compile(r"(?:[~≈<≤]|ca\.|approx\.) ?\d")


def read_body(table: Table, rows: Sequence[Row], numeric: set[int], repeats: Sequence[Row], known: Known) -> list[Row]:
    """The rows of data. All others are noted in the table. ``repeats`` stood above them, and may come again."""
    end = len(rows)
    while end > 1 and _is_footnote(rows[end - 1], rows[end - 2], numeric, rows[0]):
        end -= 1
    note_rows(table, rows[end:], "footnote")
    table.footnotes = [_note(row) for row in rows[end:]]
    warn_of_numbers_in_notes(table, rows[end:], numeric)
    # A specimen may be called "#1", and a mark that every row has is no comment.
    all_marked = not any(is_data(row, numeric) for row in rows[:end] if not is_comment(row))
    heading = {(row.cells[0], row.text) for row in repeats if not is_data(row, numeric)}
    starts = {first for first, _ in heading}
    body, commented = [], []
    for row in rows[:end]:
        first = row.cells[0]
        if is_comment(row):
            if not is_data(row, numeric):
                note_rows(table, [row], "comment")
            elif all_marked or (0 not in numeric and re.match(r"#\d", first)):
                body.append(row)
            else:
                commented.append(row.line)
        elif first in starts and (first in BLOCK_STARTS or (first, row.text) in heading):
            table.not_data[row.line] = "repeated header"
        elif isinstance(first, str) and first[:1].isalpha() and _heads_a_page(row, numeric, repeats):
            note_rows(table, [row], "page header")
        elif not (str(first)[1:2] in "-=_`" and is_rule(row)):
            body.append(row)
    if commented:
        table.not_data |= dict.fromkeys(commented, "data marked as a comment")
        table.cautions.append(
            f"Rows of data that are marked as comments were left out: {table.places(commented)}. "
            f"Remove the mark to read them, or pass {table.skip_advice(commented)}."
        )
    body = _without_other_table(table, body, numeric, known, repeats)
    if body:
        _refuse_second_table(table, body, numeric, known, rows[-1].line)
    return body


def _heads_a_page(row: Row, numeric: set[int], above: Sequence[Row]) -> bool:
    """True for "Report 7, page 2 of 3" or "Table 2 (continued)", unless it states something that is new."""
    if not _PAGE.search(row.text) or is_data(row, numeric):
        return False
    rest = _PAGE.sub("", row.text).split()
    return any(rest == _PAGE.sub("", other.text).split() for other in above) or (len(rest) < 3 and "=" not in row.text)


def _without_other_table(
    table: Table, body: list[Row], numeric: set[int], known: Known, heading: Sequence[Row]
) -> list[Row]:
    """The rows above a table of something else, such as tensile tests: its headers have units, and are unknown."""
    if not any(sum(known(text) for text in texts_of(row)) > 1 for row in heading[-3:]):
        return body
    for i, row in enumerate(body):
        if not i or any(map(looks_numeric, row.cells[1:])):
            continue
        headers = [text for text in texts_of(row)[1:] if text]
        if len(headers) > 1 and not any(map(known, headers)) and sum(bool(stated_units(t)) for t in headers) > 1:
            start = i - (i > 1 and _is_title(body[i - 1]))
            if not is_units_row(headers) and row is not body[-1] and is_data(body[start - 1], numeric):
                lines = [other.line for other in body[start:]]
                table.not_data |= dict.fromkeys(lines, "second table")
                table.cautions.append(
                    f"A second table begins on {table.place} {row.line}, {row.text[:80]!r}, and was not read. Pass "
                    f"{table.skip_advice(lines)} if it holds something else, or header={row.line} to read it instead."
                )
                return body[:start]
    return body


def _note(row: Row) -> str:
    return re.sub(" {10,}", " ", row.text)[:_LONGEST_NOTE]


def note_rows(table: Table, rows: Sequence[Row], kind: str) -> None:
    """Keep the text of rows that are not data."""
    table.notes += [_note(row) for row in rows]
    table.not_data |= {row.line: kind for row in rows if not is_rule(row)}


def warn_of_numbers_in_notes(table: Table, rows: Sequence[Row], numeric: set[int]) -> None:
    """Warn of lines that hold a row's worth of numbers and hardly a word, but do not fit the columns."""
    odd = []
    for row in rows:
        words = [word for word in re.split(r"[\s;|]+|,(?!\d)", row.text) if word]
        words = [part for word in words for part in ([word] if is_number(word) else word.split(","))]
        numbers = sum(map(is_number, words))
        if numbers >= max(2, len(numeric) - 1, 2 * (len(words) - numbers)) and not is_comment(row):
            odd.append(row.line)
    if odd:
        table.cautions.append(
            f"Numbers that do not stand in the table's columns were not read: {table.places(odd)}. Mend them if they "
            f"are data, or pass {table.skip_advice(odd)} if not."
        )


def _is_footnote(row: Row, before: Row, numeric: set[int], sample: Row) -> bool:
    cells = [cell for cell in row.cells if cell != ""]
    if is_comment(row) or not isinstance(cells[0], str):
        return False
    marked = FOOTNOTE.match(cells[0]) is not None or (len(cells) == 1 and _KEY_TO_A_SIGN.match(cells[0]) is not None)
    if _NUMBER_START.match(cells[0]) and not marked:
        return False
    if row.uneven:
        return not is_data(row, numeric) and sum(map(holds_number, cells)) < len(cells) / 3
    # A specimen's name may have three words too, but then so has the first one.
    long = len(cells[0].split()) > max(2, 0 if row.cells[0] == "" else len(str(sample.cells[0]).split()))
    prose = marked or long or re.match(r"[\w ]+ ?[:=]", cells[0]) is not None
    values = [row.cell(i) for i in numeric if row.cell(i) is not cells[0] or not prose]
    if len(cells) > 1 and any(re.match(r"\W{0,2}\d|ca\. ?\d", str(cell)) for cell in values):
        # "Tested at 20 Hz, 23 °C" and "Frequency:, 20" reach into the columns, but fill too few of them.
        filled = sum(looks_numeric(cell) or _ROUGH_NUMBER.match(str(cell)) is not None for cell in values)
        set_apart = (
            marked
            or row.line > before.line + 1
            or not is_data(before, numeric)
            or re.search(r": |[:=]$", cells[0]) is not None
        )
        prose = prose and (set_apart or not any(map(holds_number, values)))
        return prose and 2 * filled < len(numeric) and not _has_name_of(row, sample)
    prose = prose or len(cells[0].split()) > 2 or (len(cells) == 1 and _SENTENCE.search(cells[0]) is not None)
    return prose or (row.line > before.line + 1 and not lacks_value(cells[0]))


def _has_name_of(row: Row, sample: Row) -> bool:
    """True if both rows begin with the same word, as "Specimen 1" and "Specimen 7 (old grips)" do."""
    first, other = (re.match(r"[^\W\d]*", str(one.cells[0])) for one in (row, sample))
    return bool(first and other and first[0] and first[0] == other[0])


def _refuse_second_table(table: Table, body: Sequence[Row], numeric: set[int], known: Known, last: int) -> None:
    """Refuse headers, units or a ratio that change part of the way down: leaving their line out would hide that."""
    probe = min(numeric, default=0)
    for i, row in enumerate(body):
        cell = row.cell(probe)
        if not i or not isinstance(cell, str) or _NUMBER_START.match(cell) or any(map(holds_number, row.cells)):
            continue
        texts = texts_of(row)
        in_columns = [text for position, text in enumerate(texts) if text and position in numeric]
        named = sum(map(known, in_columns)) >= min(2, len(numeric))
        # In any language, a word of its own above each column of numbers is a header.
        worded = {text for text in in_columns if text[0].isalpha() and not lacks_value(text) and not outcome(text)}
        named |= len(worded) == len(numeric) > 1 and not any(re.search(r"\d$", text) for text in worded)
        other_units = bool(in_columns) and is_units_row(in_columns) and any(len(text) > 1 for text in in_columns)
        # A title above the same header again, or above the run-outs, parts two series as well.
        again = [line for line in (row.line + 1, row.line + 2) if table.not_data.get(line) == "repeated header"]
        titled = again or (not any(texts[1:]) and outcome(texts[0]) == "runout")
        if not (named or other_units or titled or STATED_RATIO.search(row.text)):
            continue
        after = next((other.line for other in body[i + 1 :] if is_data(other, numeric)), None)
        if after is None:
            continue
        above = next(other.line for other in reversed(body[:i]) if other is body[0] or is_data(other, numeric))
        start = min(line for line in (*table.not_data, *(other.line for other in body)) if line > above)
        if not (named or again) and outcome(texts[0]) == "runout":
            raise InputError(
                f"{table.name}: a second table begins on {table.place} {row.line}, {row.text[:80]!r}. If it holds the "
                f"run-outs, a fit needs them: write '>' before each of their lives, and remove that {table.place}."
            )
        header = row.line if named else min(again, default=None)
        lower = f"header={header} reads the lower one" if header else "the rest needs a header of its own"
        raise InputError(
            f"{table.name}: a second table begins on {table.place} {row.line}, {row.text[:80]!r}, and its rows may "
            f"mean something else. Read each on its own: {table.skip_advice(range(start, last + 1))} reads the upper "
            f"one, and {lower}."
        )


def _is_title(row: Row) -> bool:
    return row.text[:1].isalpha() and not any(map(looks_numeric, row.cells))


def _may_be_runout(row: Row, width: int, numeric: set[int]) -> bool:
    """True for a row of data with a run-out's mark, or with a remark or a number's thousands beyond its last column."""
    texts = [text for text in texts_of(row) if text]
    if sum(map(looks_numeric, texts)) < min(2, len(numeric)):
        return False
    if any(split_marks(text)[1] in RUNOUT_MARKS or (len(text) > 1 and speaks_of_runout(text)) for text in texts):
        return True
    beyond = [str(cell) for cell in row.cells[width:] if cell != ""]
    whole = len(numeric) > 1 and all(looks_numeric(row.cell(i)) for i in numeric)
    return whole and any(not is_number(text) or re.fullmatch(r"0\d\d", text) for text in beyond)


def check_widths(table: Table, body: Sequence[Row], named: int, numeric: set[int]) -> None:
    """Refuse lines with more cells than there are columns, or whose cells could not be placed."""
    if table.place != "line":
        return
    width = named or Counter(len(row.cells) for row in body).most_common(1)[0][0]
    ragged = len({len(row.cells) for row in body}) > 1

    def spills(cells: list[str]) -> bool:
        # "20,000" may push only an empty cell over the edge.
        pieces = [b for a, b in pairwise(cells) if a.lstrip("-").isdigit() and b.isdigit()]
        return any(cells[width:]) or any(ragged or re.fullmatch(r"0\d\d", piece) for piece in pieces)

    faulty = [row for row in body if row.uneven or (len(row.cells) > width and spills(row.cells))]
    if faulty:
        shown = "".join(f"  line {row.line} has {len(row.cells)}: {row.cells}"[:160] + "\n" for row in faulty[:20])
        few = len(faulty) <= 20 and len(faulty) < len(body)
        skip = f", or leave rows out with {table.skip_advice(row.line for row in faulty)}" if few else ""
        titles = [row.line for row in faulty if row is not body[-1] and _is_title(row)] if few else []
        if few and (needed := [row.line for row in faulty if _may_be_runout(row, width, numeric)]):
            raise InputError(
                f"{table.name} has {width} columns, but\n{shown}The data on {table.places(needed)} should not be left "
                "out. Give each row one cell for each column: fill gaps with '-', write numbers without separators, "
                "and remove remarks that have no column. If one marks a run-out, write '>' before that life instead."
            )
        if titles:
            table.lines = np.array([row.line for row in body], dtype=np.int64)
            skip = f". {table.title_advice(titles, (row.line for row in faulty))}".removesuffix(".")
        raise InputError(
            f"{table.name} has {width} columns, but\n{shown}A cell is missing, the file is cut off, or a cell holds "
            f"the delimiter without quotes. Mend the table, pass delimiter= or header= if they were mistaken{skip}."
        )
