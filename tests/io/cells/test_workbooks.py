"""A workbook's cell is what the user sees, in .xlsx, .xls and .ods."""

import io
import re
import sys
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.io.cells import workbook as workbook_module
from tests.io.samples import workbook

HEAD = ["Sa [MPa]", "R", "Nf"]


class Formatted:
    """A number with its format, and the text that a spreadsheet program shows for it."""

    def __init__(self, value, code, shown):
        self.value, self.code, self.shown = value, code, shown


class Raised:
    def __init__(self, base, mark):
        self.base, self.mark = base, mark


def is_formula(cell):
    return isinstance(cell, str) and cell.startswith("=")


def with_openpyxl(sheets, hidden=(), merged=()):
    from openpyxl.cell.rich_text import CellRichText, TextBlock
    from openpyxl.cell.text import InlineFont

    def value(cell):
        if isinstance(cell, Raised):
            pytest.importorskip("openpyxl", minversion="3.1.2", reason="earlier ones cannot write rich text")
            return CellRichText(cell.base, TextBlock(InlineFont(vertAlign="superscript"), cell.mark))
        return getattr(cell, "value", cell)

    def change(sheet):
        for line, row in enumerate(next(iter(sheets.values())), 1):
            sheet.row_dimensions[line].hidden = line in hidden
            for position, cell in enumerate(row, 1):
                sheet.cell(line, position).number_format = getattr(cell, "code", "General")
        for line in merged:
            sheet.merge_cells(f"A{line}:A{line + 1}")

    return workbook({title: [list(map(value, row)) for row in rows] for title, rows in sheets.items()}, change)


def with_xlsxwriter(sheets, hidden=(), merged=()):
    stream = io.BytesIO()
    with pytest.importorskip("xlsxwriter").Workbook(stream, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for line in merged:
                sheet.merge_range(line - 1, 0, line, 0, "")
            for i, row in enumerate(rows):
                sheet.set_row(i, options={"hidden": i + 1 in hidden})
                for j, cell in enumerate(row):
                    if isinstance(cell, Raised):
                        sheet.write_rich_string(i, j, cell.base, book.add_format({"font_script": 1}), cell.mark)
                    elif isinstance(cell, Formatted):
                        sheet.write(i, j, cell.value, book.add_format({"num_format": cell.code}))
                    else:
                        sheet.write(i, j, cell)
    return io.BytesIO(stream.getvalue())


def with_xlwt(sheets, hidden=(), merged=()):
    pytest.importorskip("python_calamine")
    xlwt = pytest.importorskip("xlwt")
    book, stream = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for line in merged:
            sheet.merge(line - 1, line, 0, 0)
        for i, row in enumerate(rows):
            sheet.row(i).hidden = i + 1 in hidden
            for j, cell in enumerate(row):
                if isinstance(cell, Raised):
                    sheet.write_rich_text(i, j, [cell.base, (cell.mark, xlwt.easyfont("escapement superscript"))])
                elif isinstance(cell, Formatted):
                    sheet.write(i, j, cell.value, xlwt.easyxf(num_format_str=cell.code))
                elif cell == "#DIV/0!":
                    sheet.row(i).set_cell_error(j, cell)
                elif cell is not None:
                    sheet.write(i, j, xlwt.Formula(cell[1:]) if is_formula(cell) else cell)
    book.save(stream)
    return io.BytesIO(stream.getvalue())


def ods_cell(cell, span=""):
    kind, text = 'office:value-type="string"', escape(str(cell))
    if cell is None or is_formula(cell):
        return f'<table:table-cell table:formula="of:{cell}"/>' if cell else "<table:table-cell/>"
    if isinstance(cell, Raised):
        text = f'{cell.base}<text:span text:style-name="up">{cell.mark}</text:span>'
    elif isinstance(cell, Formatted):
        kind = f'office:value-type="{"percentage" if cell.code.endswith("%") else "float"}" office:value="{cell.value}"'
        text = escape(cell.shown)
    elif cell == "#DIV/0!":
        kind += ' office:string-value="" calcext:value-type="error"'
    elif not isinstance(cell, str):
        kind = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {kind}{span}><text:p>{text}</text:p></table:table-cell>"


def ods_file(tables):
    pytest.importorskip("python_calamine")
    names = ("office", "table", "text", "style")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:'
            'xmlns:calcext:1.0"><office:automatic-styles><style:style style:name="up" style:family="text">'
            '<style:text-properties style:text-position="super 58%"/></style:style></office:automatic-styles>'
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return io.BytesIO(stream.getvalue())


def as_ods(sheets, hidden=(), merged=()):
    def row_of(line, row):
        span = ' table:number-rows-spanned="2"' * (line in merged)
        cells = "".join(ods_cell(cell, span * (position == 0)) for position, cell in enumerate(row))
        visibility = "collapse" if line in hidden else "visible"
        return f'<table:table-row table:visibility="{visibility}">{cells or ods_cell(None)}</table:table-row>'

    tables = {title: "".join(row_of(*row) for row in enumerate(rows, 1)) for title, rows in sheets.items()}
    return ods_file(
        "".join(f'<table:table table:name="{title}">{rows}</table:table>' for title, rows in tables.items())
    )


@pytest.fixture(params=[with_openpyxl, with_xlsxwriter, with_xlwt, as_ods], ids=lambda write: write.__name__)
def write(request):
    return request.param


@pytest.fixture
def book(write):
    return lambda *rows, **look: write({"Tests": rows}, **look)


def test_a_table_reads_the_same_in_every_format(book):
    rows = [
        ["Charge 7"],
        [],
        [None, "Probe", *HEAD, "Runout"],
        [None, 1, 400.5, -1, 12345],
        [None, 2, 300, 0, 1e7, "x"],
    ]
    text = "Probe,Sa [MPa],R,Nf,Runout\n1,400.5,-1,12345,\n2,300,0,1e7,x\n"
    assert list(fk.read_tests(book(*rows))) == list(fk.read_tests(io.StringIO(text)))
    assert fk.read_history(book(*rows), columns={"load": "C"}).tolist() == [400.5, 300]


def test_a_raised_digit_is_a_power_or_a_footnote(book):
    rows = [[*HEAD, Raised("area_mm", "2")], [400, -1, Raised("1.2 × 10", "5")], [300, -1, Raised("10", "6")]]
    assert fk.read_table(book(*rows)).columns[-1] == "area_mm2"
    assert fk.read_tests(book(HEAD, *rows[1:]), runout_cycles=np.inf).cycles.tolist() == [120000, 1e6]
    with pytest.raises(fk.InputError, match="row 3, column 'Nf': '650000¹'"):
        fk.read_tests(book(HEAD, [400, -1, 120000], [300, -1, Raised("650000", "1")]))


def test_a_raised_digit_is_found_behind_many_long_strings(book):
    notes = [[400, -1, 1000 + i, f"{'é√'[i % 2] * 700} {i}"] for i in range(40)]
    assert fk.read_table(book([*HEAD, "Lab"], *notes, [300, -1, Raised("10", "6")]))["Nf"][40] == 1e6


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ('[<10000000]0;0" RO"', "12345678 RO"),
        ('[>=10000000]">"0;0', ">12345678"),
        ('[Red][>1000000]\\>#,##0;[<0]"-";#,##0', ">12,345,678"),
        ('[<=1000000]General;"run-out"', "run-out"),
        ('[<100]0.0;[<1000000]0;0.0E+00"+"', "1.2E+07+"),
    ],
)
def test_each_section_of_a_format_counts_for_its_own_numbers(book, code, shown):
    tests = fk.read_tests(
        book(HEAD, [400, -1, Formatted(12345, code, "12345")], [200, -1, Formatted(12345678, code, shown)])
    )
    assert (tests.runout.tolist(), tests.cycles.tolist()) == ([False, True], [12345, 12345678])


def test_a_mark_that_only_some_numbers_show_is_not_passed_over(book):
    code = '[<1000000]0;0" xyz"'
    with pytest.raises(fk.InputError, match="12345678 xyz"):
        fk.read_tests(
            book(HEAD, [400, -1, Formatted(123, code, "123")], [200, -1, Formatted(12345678, code, "1E7 xyz")])
        )


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("+0.0;-0.0;0", ["+2.5", "-1.0", "0"]),
        ('_(* #,##0.0_);_(* (#,##0.0);_(* "-"_);_(@_)', [" 2.5 ", " (1.0)", " - "]),
        ('0" Hz"', ["3 Hz", "-1 Hz", "0 Hz"]),
        ('"±"0.0', ["±2.5", "-±1.0", "±0.0"]),
        ("[$€-407] 0.00", ["€ 2,50", "-€ 1,00", "€ 0,00"]),
    ],
)
def test_a_format_that_only_adorns_changes_no_number(book, code, shown):
    rows = [[Formatted(value, code, text)] for value, text in zip([2.5, -1, 0], shown, strict=True)]
    assert fk.read_history(book(["Channel"], *rows)).tolist() == [2.5, -1, 0]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Stress", Formatted(40, '0" ksi"', "40 ksi"), 275.79),
        ("Load", Formatted(120000, '0," kN"', "120 kN"), 120),
        ("Force [kN]", Formatted(120000, "#,##0,", "120"), 120),
        ("Force [N]", Formatted(120000, "#,##0", "120,000"), 120),
        ("Strain", Formatted(0.005, "0.0%", "0,5%"), 0.005),
        ("Strain [%]", Formatted(0.005, "0.0%", "0,5%"), 0.005),
        ("Strain", Formatted(0.5, '0.0" %"', "0.5 %"), 0.005),
    ],
)
def test_a_unit_in_the_format_is_the_cells_unit(book, header, cell, expected):
    np.testing.assert_allclose(fk.read_history(book([header], [cell], [cell])), expected, rtol=1e-4)


def test_a_ratio_in_percent_and_lives_in_short_are_their_stored_numbers(book):
    short, ratio = '[>=1000000]0.0,,"M";0,"k"', Formatted(0.1, "0%", "10%")
    rows = [[400, ratio, Formatted(123456, short, "123k")], [300, ratio, Formatted(1234567, short, "1.2M")]]
    tests = fk.read_tests(book(HEAD, *rows))
    assert (tests.stress_ratio.tolist(), tests.cycles.tolist()) == ([0.1, 0.1], [123456, 1234567])
    assert fk.read_tests(book(HEAD, [400, -1, Formatted(12345, '0" N"', "12345 N")])).cycles == [12345]


def test_a_percentage_is_a_fraction_unless_the_header_is_in_percent(book):
    share, stress = Formatted(0.012, "0.0%", "1.2%"), Formatted(400, '0" MPa"', "400 MPa")
    rows = [[*HEAD, "Porosity", "Elongation [%]"], [stress, -1, 12345, share, share]]
    assert fk.read_table(book(*rows)).iloc[0].tolist() == [400, -1, 12345, 0.012, 1.2]
    extra = fk.read_tests(book(*rows))[0].extra
    assert (extra, type(extra["Porosity"])) == ({"Porosity": 0.012, "Elongation [%]": 1.2}, float)


def test_a_formula_that_was_never_calculated_is_not_zero_or_empty(book):
    rows = [["Smax [MPa]", "Hi", "Lo", "R", "Nf"], [400, 40, -40, "=C2/B2", 12e3], [350, 35, -35, "=C3/B3", 53e3]]
    with pytest.raises(fk.InputError, match=r"row 2, column 'R'.*formula without a result"):
        fk.read_tests(book(*rows))
    with pytest.warns(fk.AssumptionWarning, match="'R' holds formulas without a result"):
        fk.read_table(book(*rows))
    with pytest.raises(fk.InputError, match="formulas without a result"):
        fk.read_history(book(["Load"], ["=1+1"], ["=1+2"]))


def test_a_calculated_zero_is_a_result():
    stream = io.BytesIO()
    with pytest.importorskip("xlsxwriter").Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, value in enumerate([1.5, 0, -2]):
            sheet.write_formula(row, 0, f"={value}", None, value)
    assert fk.read_history(io.BytesIO(stream.getvalue())).tolist() == [1.5, 0, -2]


def test_an_error_is_no_empty_cell(book):
    with pytest.raises(fk.InputError, match=r"row 3.*#DIV/0!"):
        fk.read_history(book(["Load"], [1.5], ["#DIV/0!"], [2.5]))


def test_merged_cells_and_hidden_rows(book):
    rows = [HEAD, [400, -1, 12345], [None, -1, 23456], [300, -1, 345678]]
    source = book(*rows, merged=[2], hidden=[4])
    with pytest.warns(fk.AssumptionWarning, match="hides were read: 4"):
        assert fk.read_tests(source).stress_amplitude.tolist() == [400, 400, 300]
    assert len(fk.read_tests(book(*rows, merged=[2], hidden=[4]), skip_lines=[4])) == 2


def test_a_number_is_a_sheets_position_and_text_is_its_name(write):
    sheets = {name: [["Stress [MPa]"], [int(name)], [-100]] for name in ("1", "2", "0", "2024")}
    chosen = (0, 1, np.int64(2), "1", "2", "0", 2024)
    assert [fk.read_history(write(sheets), sheet=sheet)[0] for sheet in chosen] == [1, 2, 0, 1, 2, 0, 2024]


def test_a_cut_off_workbook_gets_our_own_error(book):
    data = book(HEAD, *[[400, -1, 12345 + i] for i in range(300)]).read()
    for share in (0.02, 0.3, 0.6, 0.9):
        with pytest.raises(fk.InputError, match="cut off"):
            fk.read_tests(io.BytesIO(data[: int(share * len(data))]))


def test_the_limit_on_cells_holds_exactly(book, monkeypatch):
    monkeypatch.setattr(workbook_module, "MAX_CELLS", 6)
    assert len(fk.read_tests(book(HEAD, [400, -1, 12345]))) == 1
    monkeypatch.setattr(workbook_module, "MAX_CELLS", 5)
    with pytest.raises(fk.InputError, match="limit of 5 cells"):
        fk.read_tests(book(HEAD, [400, -1, 12345]))


def test_repeats_in_an_ods_sheet_are_counted_before_they_are_spelled_out():
    def sheet(rows, columns):
        cell = ods_cell(5, f' table:number-columns-repeated="{columns}"')
        blank = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
        return ods_file(f'<table:table table:name="A">{row}{blank}</table:table>')

    assert fk.read_table(sheet(3, 2), header=None).to_numpy().tolist() == [[5, 5]] * 3
    with pytest.raises(fk.InputError, match="more than the limit"):
        fk.read_table(sheet(10**6, 10**4))


def test_a_missing_calamine_names_the_install_command(monkeypatch):
    source = as_ods({"A": [[1]]})
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=re.escape('pip install ".[excel]"')):
        fk.read_table(source)
