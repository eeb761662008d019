"""A campaign that is written in any dialect reads back equal."""

import csv
import io
import warnings
from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import workbook

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def random_campaign(rng):
    ratio, specimens = float(rng.choice([-1, 0, 0.5])), []
    for i in range(rng.integers(3, 12)):
        runout = i == 1 or (i > 1 and rng.random() < 0.3)
        defect = fk.Defect(int(rng.integers(20, 1500)) + 0.25, location=str(rng.choice(["surface", "internal"])))
        specimens.append(
            fk.Specimen(
                f"P{i}",
                stress_amplitude=int(rng.integers(100, 1400)) + 0.125,
                stress_ratio=ratio,
                cycles=1e7 if runout else int(rng.integers(1001, 9_000_000)),
                runout=runout,
                defect=None if runout else defect,
            )
        )
    return fk.Campaign(specimens)


def in_random_dialect(tests, rng, summary=None, unknown_marks=None, wrap=False):
    """``summary`` labels a row of means, and ``unknown_marks`` is a header with its words for failure and run-out."""

    def pick(*options):
        return options[rng.integers(len(options))]

    decimal = pick(".", ",")
    thousands, minus = pick("", "", "," if decimal == "." else ".", "\u00a0", "'", " "), pick("-", "−")

    def number(value):
        return f"{value:,.15g}".translate({ord(","): thousands, ord("."): decimal, ord("-"): minus})

    def power(value):
        digits, exponent = f"{value:.8e}".split("e")
        return f"{digits.replace('.', decimal)} × 10{str(int(exponent)).translate(SUPERSCRIPTS)}"

    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", *["cp1252"] * 2 * (minus == "-"))
    life = number if encoding == "cp1252" else pick(number, power)
    amplitude, peak, ratio = tests.stress_amplitude, tests.stress_max, tests.stress_ratio
    columns = [(pick("Specimen", "Probe", "Sample ID"), "", [test.name for test in tests])]
    measured = {}
    for name, unit, values in pick(
        [(pick("Stress amplitude", "Sa", "Spannungsamplitude"), "MPa", amplitude), ("R", "", ratio)],
        [(pick("Stress range", "Spannungsschwingbreite"), "N/mm²", 2 * amplitude), ("Load ratio", "", ratio)],
        [(pick("Max. stress", "Oberspannung"), "MPa", peak), ("R", "", ratio)],
        [("Smax", "MPa", peak), ("Smin", "MPa", peak * ratio)],
    ):
        columns.append((name, unit, [*map(number, values)]))
        measured[name] = values
    name, scale = pick(("Cycles", 1), ("Nf", 1), ("Lastspielzahl", 1), ("Reversals", 2))
    status, *words = pick(("Status", "Failed", "Run-out"), ("Runout", "", "x"), ("Failed", "yes", "no"), ("", "", ""))
    status, *words = unknown_marks or (status, *words)
    marks = [">" if test.runout and not status else "" for test in tests]
    columns.append((name, "", [mark + life(scale * test.cycles) for mark, test in zip(marks, tests, strict=True)]))
    measured[name] = scale * tests.cycles
    if status:
        columns.append((status, "", [words[test.runout] for test in tests]))
    name, unit, exponent = pick(("sqrt(area)", "µm", 1), ("Defect area", "um^2", 2))
    gap, sites = pick("", "-", "n/a"), pick({}, {"surface": "Oberfläche", "internal": "innen"})
    columns.append((name, unit, [number(t.defect.sqrt_area_um**exponent) if t.defect else gap for t in tests]))
    columns.append((pick("Origin", "Lage"), "", [sites.get(t.location, t.location) or gap for t in tests]))

    order = rng.permutation(len(columns))
    columns = [columns[i] for i in (sorted(order, key=bool) if summary else order)]
    case, style = pick(str, str.upper, str.lower), pick("{} [{}]", "{} ({})", "{} in {}", "{}, {}", None)
    rows = [[case(style.format(name, unit) if style and unit else name) for name, unit, _ in columns]]
    if wrap:
        names = [cell.split(" ", 1) for cell in rows.pop()]
        halves = [[*name, ""][:2] if len(name) > 1 or rng.random() < 0.5 else ["", *name] for name in names]
        rows += [list(row) for row in zip(*halves, strict=True)]
    rows += [] if style else [[unit for _, unit, _ in columns]]
    rows += [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
    if summary:
        count = int(rng.integers(2, len(tests) + 1))
        means = {name: number(round(np.mean(values[:count]), 2)) for name, values in measured.items()}
        row = [summary, *(means.get(name, "") for name, _, _ in columns[1:])]
        rows.insert(len(rows) - len(tests) + count, row)
    rows.insert(rng.integers(3 + wrap, len(rows)), pick([], [""] * len(columns), ["# grips changed"]))
    rows = pick([], [["Fatigue tests, batch 7"], []], [["Operator", "Miller"], ["Frequency", "20"]]) + rows
    if rng.random() < 0.05:
        return workbook({"Tests": rows})
    pad = pick("{}", "{}", " {} ", "{}\u00a0")
    stream = io.StringIO(newline="")
    options = {"delimiter": pick(",", ";", "\t", "|"), "lineterminator": pick("\n", "\r\n", "\r")}
    writer = csv.writer(stream, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), **options)
    writer.writerows([[pad.format(cell) for cell in row] for row in rows])
    return io.BytesIO(stream.getvalue().replace("Μ", "µ").encode(encoding))


@pytest.mark.parametrize("seed", range(4))
def test_random_dialects_read_back_equal(seed):
    rng = np.random.default_rng(seed)
    for _ in range(60):
        tests = random_campaign(rng)
        assert fk.read_tests(in_random_dialect(tests, rng)) == tests


def read_with_warnings(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return fk.read_tests(source, **options), " ".join(str(warning.message) for warning in caught)


def test_wrapped_headers_read_back_equal():
    rng = np.random.default_rng(10)
    for _ in range(60):
        tests = random_campaign(rng)
        assert fk.read_tests(in_random_dialect(tests, rng, wrap=True)) == tests


def test_summary_rows_are_left_out_and_named():
    rng = np.random.default_rng(11)
    for label in ["Mean", "Average so far", "Mittelwert", "Keskiarvo", "Gemiddelde", "Ø"] * 8:
        tests = random_campaign(rng)
        read, said = read_with_warnings(in_random_dialect(tests, rng, summary=label, wrap=rng.random() < 0.3))
        assert read == tests
        assert repr(label) in said
        assert "summary" in read.columns_read.not_data.values()


def test_unknown_runout_marks_are_named():
    rng = np.random.default_rng(12)
    for marks in [("Stan", "z", "b"), ("Kod", "1", "2"), ("Obs", "", "~>"), ("Tila", "murtui", "")] * 10:
        # Stopped at lives that give no sign of their own.
        tests = random_campaign(rng)
        tests = fk.Campaign([replace(t, cycles=t.cycles + rng.integers(1e4, 4e6)) if t.runout else t for t in tests])
        data = in_random_dialect(tests, rng, unknown_marks=marks).getvalue()
        assert f"column '{marks[0].lower()}' was not understood" in read_with_warnings(io.BytesIO(data))[1].lower()
        options = {"columns": {"status": marks[0]}, "status": {marks[1]: "failure", marks[2]: "runout"}}
        assert fk.read_tests(io.BytesIO(data), **options) == tests


@pytest.mark.filterwarnings("ignore::fatiguekit.AssumptionWarning", "ignore::fatiguekit.ValidityWarning")
def test_damaged_files_never_give_a_foreign_error():
    rng = np.random.default_rng(0)
    refused = 0
    for _ in range(60):
        data = bytearray(in_random_dialect(random_campaign(rng), rng).getvalue())
        for place in rng.integers(len(data), size=3):
            data[place : place + rng.integers(8)] = bytes(rng.choice(list(b',;"\n\t #-.e0x'), rng.integers(3)).tolist())
        for reader in (fk.read_tests, fk.read_defects, fk.read_history, fk.read_profile, fk.read_table):
            try:
                reader(io.BytesIO(data))
            except fk.InputError:
                refused += 1
    assert 0 < refused < 300


def awkward_campaign():
    def extra(i):
        return {
            "N": i,
            "Status": "in the archive",
            "stress_max": 1 / (i + 3),
            "note": [None, 'a, "b"'][i % 2],
            "ok": i > 1,
        }

    pore = fk.Defect(np.pi * 30, location="subsurface", kind="gas pore", depth_um=0.0, gbf_sqrt_area_um=200.1)
    levels = [
        fk.Block(10, stress_amplitude=1e3 / 3, stress_mean=-5),
        fk.Block(1e3, stress_amplitude=9, strain_amplitude=1e-5),
    ]
    return fk.Campaign(
        [
            fk.Specimen("007", stress_amplitude=1e3 / 7, stress_ratio=0.1, cycles=123.456, defect=pore, extra=extra(0)),
            fk.Specimen("1.10", strain_amplitude=0.06, plastic_strain_amplitude=0.0, cycles=1e7, extra=extra(1)),
            fk.Specimen("No. 3", stress_amplitude=9, cycles=1e7, runout=True, extra=extra(2) | {"location": "surface"}),
            fk.Specimen("B", blocks=levels, cycles=5050, extra=extra(3)),
        ]
    )


@pytest.mark.parametrize("options", [{}, {"index": False}, {"sep": ";", "decimal": ",", "index": False}])
def test_to_frame_written_as_csv_reads_back_equal(options):
    for tests in (awkward_campaign(), random_campaign(np.random.default_rng(1))):
        assert fk.read_tests(tests.to_frame()) == tests
        assert fk.read_tests(io.StringIO(tests.to_frame().to_csv(**options))) == tests


def test_defects_read_back_equal():
    defects = fk.DefectList(
        [fk.Defect(10 / 3, location="surface", depth_um=4), fk.Defect(7, kind="pore")], extra={"x": [0.1, 2]}
    )
    assert fk.read_defects(io.StringIO(defects.to_frame().to_csv())) == defects
