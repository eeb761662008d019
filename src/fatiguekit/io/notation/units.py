"""Units as they are written in files."""

import math
import re
import unicodedata
from dataclasses import dataclass

from fatiguekit.core.errors import InputError
from fatiguekit.core.units import KN_PER_KIP, MM_PER_INCH, MPA_PER_KSI
from fatiguekit.io.notation.growth_units import growth_unit
from fatiguekit.io.notation.languages import translated
from fatiguekit.io.notation.numbers import parse_number, plain_signs


@dataclass(frozen=True)
class Unit:
    """A unit, whose ``size`` is in MPa, kN, µm, µm², µm³, cycles, seconds, MPa√m, m/cycle or plain fractions.

    Numbers in a unit with a ``base`` are logarithms to that base.
    """

    symbol: str
    dimension: str
    size: float
    base: float = 0.0


_INCH_UM = 1000 * MM_PER_INCH
_GRAVITY = 9.80665

# Each unit's size, and its spellings in lower case without spaces. The first is the one shown.
_LENGTHS = {
    "pm": 1e-6,
    "Å angstrom angstroms": 1e-4,
    "nm nanometer nanometers nanometre nanometres": 1e-3,
    "µm um mum micron microns micrometer micrometers micrometre micrometres mikrometer âµm î¼m": 1.0,
    "mm millimeter millimeters millimetre millimetres": 1e3,
    "cm": 1e4,
    "m meter meters metre metres": 1e6,
    "µin uin microinch microinches": _INCH_UM / 1e6,
    "mil mils thou": _INCH_UM / 1e3,
    'in inch inches zoll "': _INCH_UM,
}
_OTHERS = {
    "stress": {
        "MPa N/mm2 Nmm-2 MN/m2 megapascal megapascals": 1.0,
        "GPa kN/mm2": 1e3,
        "kN/cm² daN/mm2": 10.0,
        "kPa": 1e-3,
        "Pa N/m2": 1e-6,
        "ksi kpsi kip/in2": MPA_PER_KSI,
        "psi lbf/in2 lb/in2": MPA_PER_KSI / 1e3,
        "kgf/mm² kg/mm2 kp/mm2": _GRAVITY,
    },
    "force": {
        "kN kilonewton kilonewtons": 1.0,
        "N newton newtons": 1e-3,
        "daN": 1e-2,
        "kip kips klbf": KN_PER_KIP,
        "lbf lb lbs": KN_PER_KIP / 1e3,
        "kgf kp": _GRAVITY / 1e3,
    },
    "strain": {
        "m/m mm/mm in/in fraction strain": 1.0,
        "% percent pct prozent": 1e-2,
        "‰ mm/m permille promille millistrain": 1e-3,
        "µm/m um/m µε µe ue µstrain ustrain microstrain microstrains µin/in uin/in": 1e-6,
    },
    "cycles": {
        "cycles cycle cyc zyklen lastspiele schwingspiele lastwechsel lw ssp": 1.0,
        "kilocycles kcycles kcycle kcyc kc thousand thousands k tsd tausend 000s '000 '000s": 1e3,
        "10⁴cycles": 1e4,
        "megacycles mcycles million millions mio millionen": 1e6,
        "reversals reversal 2nf": 0.5,
    },
    "time": {"s sec secs second seconds sek": 1.0, "ms": 1e-3, "µs us": 1e-6, "min minutes": 60.0, "h hours": 3600.0},
    "none": {"- -- 1 / none unitless dimensionless": 1.0},
}
_UNCONVERTED = frozenset({"Hz", "kHz", "°", "C", "deg", "rad", "V", "mV", "Nm", "kNm", "g", "kg", "HV", "bar", "J"})
# Case alone tells these from the unit that they would fold to.
_BY_CASE = {
    "MN": Unit("MN", "force", 1e3),
    "mN": Unit("mN", "force", 1e-6),
    "Nm": None,
    "S": None,
    "K": None,
}


def _key(text: str) -> str:
    return re.sub(r"[\s^*·]|\.$", "", unicodedata.normalize("NFKC", plain_signs(text)).casefold())


def _known_units() -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for dimension, sizes in _OTHERS.items():
        for spellings, size in sizes.items():
            units |= dict.fromkeys(map(_key, spellings.split()), Unit(spellings.split()[0], dimension, size))
    for spellings, size in _LENGTHS.items():
        for dimension, power, raised in (("length", 1, ""), ("area", 2, "²"), ("volume", 3, "³")):
            unit = Unit(spellings.split()[0] + raised, dimension, size**power)
            units |= {_key(spelling + raised): unit for spelling in spellings.split()}
    for unit in set(units.values()):
        units |= {_key(spelling): unit for spelling in translated("units", unit.symbol).split("|") if spelling}
    common, natural = Unit("log10", "cycles", 1.0, base=10.0), Unit("ln", "cycles", 1.0, base=math.e)
    return units | {"log10": common, "lg": common, "ln": natural}


_UNITS = _known_units()
_SCALED = re.compile(
    r"(?:in |[x×*·] ?)?(?P<scale>10 ?\^ ?-?\d+|1e[-+]?\d+|1[,. ]?000(?:[,. ]?000)?|thousands?|millions?|mio\.?|tsd\.?)"
    r"(?:'?s)?(?: of)? ?(?P<unit>\D.*)?"
)


def parse_unit(text: str) -> Unit | None:
    """The unit that the text spells, in any case and with or without brackets, or None.

    >>> parse_unit("[N/mm²]").symbol, parse_unit("× 10³ cycles").size, parse_unit("furlong")
    ('MPa', 1000.0, None)
    """
    text = re.sub(r"^(?:in|en) (?=\S)", "", plain_signs(text).strip("[](){} "), flags=re.IGNORECASE)
    if text in _BY_CASE:
        return _BY_CASE[text]
    return _UNITS.get(_key(text)) or _scaled(text)


def parse_any_unit(text: str) -> Unit | None:
    """As ``parse_unit``, but also the units of crack growth, which stand in headers and never beside a number."""
    return parse_unit(text) or (
        Unit(*found) if (found := growth_unit(text) or growth_unit(text.removeprefix("in "))) else None
    )


def _scaled(text: str) -> Unit | None:
    # "N × 10⁻³" and "ε × 10³" may scale the value or the unit, so only the direction that makes sense is read.
    # An exponent that was raised in print may have come down: "×10-6".
    text = re.sub(r"^([x×] ?10)(-\d)(?!\d)", r"\1^\2", text)
    match = _SCALED.fullmatch(re.sub(r"^(cycles|reversals) ?([x×*].*)", r"\2 \1", text.lower()))
    if not match:
        return None
    word = _UNITS.get(_key(match["scale"]))
    scale = word.size if word else parse_number(re.sub("[,. ]", "", match["scale"]))
    if not scale:
        return None
    unit = _UNITS.get(_key(match["unit"] or ("cycles" if scale > 1 else "m/m")))
    if unit is None or (unit.dimension == "cycles" and scale < 1) or (unit.dimension == "strain" and scale > 1):
        return None
    return Unit(f"{scale:g} {unit.symbol}", unit.dimension, scale * unit.size)


def looks_like_unit(text: str) -> bool:
    """True also for units that nothing here converts, such as "Hz" and "MPa√m"."""
    parts = re.findall(r"[^\W\d_]+|°", plain_signs(text).replace("sqrt", " "))
    return parse_unit(text) is not None or (
        bool(parts) and all(part in _UNCONVERTED or parse_unit(part) for part in parts)
    )


def unit_named(text: str) -> Unit:
    """The unit that a user's argument names."""
    unit = parse_any_unit(text) if isinstance(text, str) else None
    if unit is None:
        raise InputError(f"{text!r} is not a known unit. Examples are 'MPa', 'ksi', 'kN', 'um', 'mm2', '%', 'kcycles'.")
    return unit


def conversion(text: str, to: str) -> float:
    """What to multiply by to go from one unit to another.

    >>> conversion("mm", to="um")
    1000.0
    """
    unit, target = unit_named(text), unit_named(to)
    if unit.dimension != target.dimension:
        raise InputError(f"{text!r} is not a unit of {target.dimension}, such as {target.symbol!r}.")
    return unit.size / target.size
