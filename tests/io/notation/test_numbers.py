import pint
import pytest

from fatiguekit.io.notation.numbers import parse_number
from fatiguekit.io.notation.units import conversion, parse_unit


@pytest.mark.parametrize(
    ("written", "decimal", "value"),
    [
        ("1,234,567.5", ".", 1234567.5),
        ("1.234.567,5", ",", 1234567.5),
        ("1\u00a0234,5", ",", 1234.5),
        ("1\u202f234\u202f567", ".", 1234567),
        ("2'000'000", ".", 2e6),
        ("12,34,567", ".", 1234567),
        ("−0,5", ",", -0.5),
        ("– 1", ".", -1),
        (".5", ".", 0.5),
        ("+5.", ".", 5),
        ("2.5 × 10⁶", ".", 2.5e6),
        ("2,5·10⁻³", ",", 2.5e-3),
        ("3x10^5", ".", 3e5),
        ("10⁷", ".", 1e7),
        ("1,5E+07", ",", 1.5e7),
        ("1.5D+03", ".", 1500),
        ("１２.５", ".", 12.5),
        ("100 000\u200b", ".", 1e5),
    ],
)
def test_numbers_as_people_write_them(written, decimal, value):
    assert parse_number(written, decimal) == value


@pytest.mark.parametrize(
    "written",
    [
        "",
        "-",
        ".",
        "e5",
        "1,23",
        "0,123",
        "1,2345",
        "12 34",
        "1_000",
        "2.5 × 106",
        "400²",
        "1e999",
        "inf",
        "1.2.3",
        "1-2",
    ],
)
def test_what_is_not_a_number(written):
    assert parse_number(written, ".") is None


@pytest.mark.parametrize(
    ("written", "to", "in_pint", "to_in_pint"),
    [
        ("KSI", "MPa", "ksi", "MPa"),
        ("psi", "Mpa", "psi", "MPa"),
        ("N/mm²", "GPa", "N/mm**2", "GPa"),
        ("kp/mm2", "MPa", "kgf/mm**2", "MPa"),
        ("lbf", "kN", "lbf", "kN"),
        ("kips", "N", "kip", "N"),
        ("MN", "mN", "MN", "mN"),
        ("inch", "μm", "inch", "um"),
        ("mils", "nm", "thou", "nm"),
        ("in^2", "mm²", "inch**2", "mm**2"),
        ("mm3", "µm³", "mm**3", "um**3"),
        ("%", "µm/m", "percent", "ppm"),
    ],
)
def test_conversions_agree_with_pint(written, to, in_pint, to_in_pint):
    expected = pint.get_application_registry().Quantity(1, in_pint).m_as(to_in_pint)
    assert conversion(written, to) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("written", ["Nm", "S", "×10^-3 cycles", "10^3 mm/mm", "MPa√m"])
def test_doubtful_units_are_not_known(written):
    assert parse_unit(written) is None
