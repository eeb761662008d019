"""Splitting the lines of a text table into cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Row, looks_numeric
from fatiguekit.io.notation.numbers import DecimalMark, is_number, parse_number, tidy
from fatiguekit.io.notation.units import parse_unit

SPACES = " "
ONE_COLUMN = "\n"
COMMENT = re.compile(r"(?:#+(?!N/A|NV|DIV|VALUE|REF|NUM|NAME|NULL|WERT|ZAHL|BEZUG|#|$)|#{2,}(?= )|//|%(?= .)|!) *")

# Tables stand at the end of a file, below any preamble, so the last lines show the delimiter best.
_SAMPLE = 20
# A power of ten and an arrow belong to the number before them.
_WORD = re.compile(r'"[^"]*"|[^ \t]+(?:(?<=\d) (?:× 10[-−]?\d{1,2}\b|[×x] 10[\^⁻⁰¹²³⁴-⁹])[^ \t]*)?(?: [→↗]$)?')
_WORD_WITH_UNIT = re.compile(r'"[^"]*"|[^ \t]+(?: [\[(][^\])]*[\])])?')
_UNIT_AFTER_NAME = re.compile(r"[^\W\d] [\[(]")
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_PHRASE_TO_UNIT = re.compile(r"[^ \t][^\])]*[\])]?")


def find_delimiter(name: str, lines: Sequence[str], decimal: DecimalMark | None) -> str:
    """The character between cells, or ``SPACES``, or ``ONE_COLUMN``."""
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        return declared[1]
    filled = [line for line in lines[-50 * _SAMPLE :] if re.search(r"\d", line)]
    sample = ([line for line in filled if not COMMENT.match(line.lstrip())] or filled)[-_SAMPLE:]
    counts = {mark: sum(_splits(line, mark) for line in sample) for mark in "\t;|；，,"}
    spaced = [words for line in sample if len(words := _WORD.findall(line)) > 1 and any(map(is_number, words))]
    single = sum(looks_numeric(tidy(line).strip('"')) for line in sample)
    if spaced and all(len(words) == 2 and parse_unit(words[1]) and not is_number(words[1]) for words in spaced):
        spaced = []  # "40 ksi" is one cell.
    best = max(*counts.values(), len(spaced), single, 1)
    delimiter = next((mark for mark, count in counts.items() if 2 * count >= best), None)
    if delimiter == "\t" and _tabs_are_padding([_heading(lines, "\t"), *sample]):
        return SPACES
    if delimiter == ",":
        with_commas = (word.strip(">+*") for line in sample for word in line.split() if "," in word)
        spaced_commas = sum(any("," in word for word in words) for words in spaced)
        if 2 * spaced_commas >= counts[","] and all(map(is_number, with_commas)):
            return SPACES
        return ONE_COLUMN if _commas_are_in_numbers(name, lines, sample, decimal) else ","
    if delimiter is None and single and not spaced:
        # "1,5" among many whole numbers, or a unit after every number.
        return ONE_COLUMN
    return delimiter or (SPACES if 2 * len(spaced) >= best else ONE_COLUMN)


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's cells, as they stand."""
    if delimiter == SPACES:
        return line.replace('"', "").split()
    try:
        return (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error:
        return line.split(delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    return [tidy(cell) for cell in split_line(line, delimiter)]


def _splits(line: str, delimiter: str) -> bool:
    return delimiter in line and len(cells := _cells(line, delimiter)) > 1 and any(map(looks_numeric, cells))


def _heading(lines: Sequence[str], delimiter: str) -> str:
    """The last line without numbers above the last line with some."""
    in_table = False
    for line in reversed(lines if len(lines) < 400 else lines[:200]):
        if is_number(line) or any(map(is_number, _cells(line, delimiter))):
            in_table = True
        elif in_table and line.strip():
            return line
    return ""


def _tabs_are_padding(lines: Sequence[str]) -> bool:
    """True where runs of tabs line columns up for the eye, so that they do not stand for empty cells."""
    rows = [line.rstrip().split("\t") for line in lines if line]
    return len({len(row) for row in rows}) > 1 and len({sum(bool(cell.strip()) for cell in row) for row in rows}) == 1


def _commas_are_in_numbers(name: str, lines: Sequence[str], sample: Sequence[str], decimal: DecimalMark | None) -> bool:
    """Whether lines such as "12,5" hold one number or two."""
    values = [tidy(line) for line in sample if not re.search(r"[^\W\deE]", line)]
    if not values or not all(map(is_number, values)):
        return False
    heading = [cell for cell in _cells(_heading(lines, ","), ",") if cell]
    if len(heading) > 2 or (len(heading) == 2 and (heading[1] == "N" or not parse_unit(heading[1]))):
        return False
    if len(heading) == 2 and heading[1].lower().endswith(("cycles", "reversals")):
        return False
    if decimal:
        return all(parse_number(value, decimal) is not None for value in values)
    if any("," not in value or re.search(r",0\d|^-0,|\.\d{3},", value) for value in values):
        return True
    starts = [parse_number(value.partition(",")[0]) or 0.0 for value in values]
    # A comment may stand between a header of two names and its rows.
    if heading and not COMMENT.match(heading[0]) and not all(first < second for first, second in pairwise(starts)):
        return True
    raise InputError(
        f"{name}: a line such as {values[-1]!r} may hold one number or two. Pass decimal=',' for a decimal comma, "
        "or delimiter=',' for two columns."
    )


def split_rows(name: str, lines: Sequence[str], delimiter: str, first_line: int = 1) -> list[Row]:
    """The lines that are not blank, as rows of cells."""
    if delimiter == ONE_COLUMN:
        # A lone pair of quotes is how a CSV writer keeps a missing value from being a blank line.
        cells = ["NaN" if line == '""' else tidy(tidy(line).strip('"')) for line in lines]
        return [Row(line, [cell]) for line, cell in enumerate(cells, first_line) if cell]
    if delimiter == SPACES:
        return _spaced_rows(lines, first_line)
    rows, line = [], first_line
    reader = csv.reader(
        (text + "\n" for text in _with_dittos_quoted(lines, delimiter)), delimiter=delimiter, skipinitialspace=True
    )
    try:
        for cells in reader:
            if reader.line_num + first_line - line > 1:
                _check_quotes(name, line, cells, delimiter)
            if any(cells := [tidy(cell) for cell in cells]):
                rows.append(Row(line, cells))
            line = reader.line_num + first_line
    except csv.Error as error:
        raise InputError(f"{name}, line {line} is not a row of a table: {error}.") from None
    return rows


def _with_dittos_quoted(lines: Sequence[str], delimiter: str) -> Sequence[str]:
    """The lines with each ditto mark (") as a cell of its own, where that makes a row as wide as the one above."""
    mended = list(lines)
    for i in (i for i, line in enumerate(lines) if '"' in line):
        cells = [cell.strip() for cell in lines[i].split(delimiter)]
        if i and cells.count('"') == lines[i].count('"') and len(cells) == len(split_line(mended[i - 1], delimiter)):
            mended[i] = lines[i].replace('"', '"' * 4)
        elif lines[i].count('"') % 2:
            return lines  # A cell in quotes runs over several lines.
    return mended


def _check_quotes(name: str, line: int, cells: list[str], delimiter: str) -> None:
    """Refuse a quoted cell that has swallowed rows."""
    inside = [part for cell in cells for part in cell.split("\n")[1:]]
    if any(part.count(delimiter) >= min(2, len(cells) - 1) and _splits(part, delimiter) for part in inside):
        raise InputError(f'{name}, line {line}: a quotation mark (") is not closed, and takes in the rows below it.')


def _spaced_rows(lines: Sequence[str], first_line: int) -> list[Row]:
    # A comment mark is blanked for the split, so that a commented header lines up with its columns.
    marks, texts = {}, {}
    for line, text in enumerate(lines, first_line):
        if tidy(text):
            mark = COMMENT.match(text.lstrip())
            marks[line] = mark[0] if mark else ""
            texts[line] = text.replace(mark[0], " " * len(mark[0]), 1) if mark else text
    sample = [text for line, text in list(texts.items())[-10 * _SAMPLE :] if not marks[line]]
    pattern, width = _best_split(sample or list(texts.values()))
    spans = _column_spans(sample, pattern, width)
    rows = []
    for line, text in texts.items():
        cells, even = pattern.findall(text), True
        if len(cells) != width or (pattern is _WORD and _UNIT_AFTER_NAME.search(text)):
            others = [other.findall(text) for other in (_PHRASE, _WORD_WITH_UNIT, _PHRASE_TO_UNIT)]
            placed = next((other for other in others if len(other) == width), None) or _placed(text, spans)
            cells, even = placed or cells or [""], placed is not None
        cells = [cell if cell == '"' else tidy(cell.strip('"')) for cell in cells]
        if marks[line] or any(cells):
            rows.append(Row(line, [marks[line] + cells[0], *cells[1:]], uneven=not even))
    return rows


def _best_split(lines: Sequence[str]) -> tuple[re.Pattern[str], int]:
    """Whether any space parts two cells, or only several do; and the number of columns."""
    data = [line for line in lines if any(map(is_number, line.split()))][-_SAMPLE:] or lines
    options = []
    for pattern in (_WORD, _PHRASE):
        width = max(Counter(len(pattern.findall(line)) for line in data).items(), key=lambda x: x[::-1], default=(1,))[
            0
        ]
        options.append((sum(len(pattern.findall(line)) == width for line in lines) * (width > 1), pattern, width))
    return max(options, key=lambda option: option[0])[1:]


def _column_spans(lines: Sequence[str], pattern: re.Pattern[str], width: int) -> list[tuple[int, int]]:
    """Where each column stands in a table that is padded to line up. Empty for any other table."""
    rows = [[cell.span() for cell in pattern.finditer(line)] for line in lines if any(map(is_number, line.split()))]
    full = [row for row in rows if len(row) == width][-_SAMPLE:]
    spans = [(min(start for start, _ in cells), max(end for _, end in cells)) for cells in zip(*full, strict=True)]
    gaps = [right[0] - left[1] for left, right in pairwise(spans)]
    return spans if gaps and min(gaps) > 0 and max(gaps) > 1 else []


def _placed(text: str, spans: list[tuple[int, int]]) -> list[str] | None:
    """The cells of a row with gaps, if each stands under exactly one column."""
    cells = [""] * len(spans)
    for cell in _PHRASE.finditer(text):
        under = [i for i, (start, end) in enumerate(spans) if cell.start() < end and cell.end() > start]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = cell[0]
    return cells or None
