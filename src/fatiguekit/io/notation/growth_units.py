"""Units of stress intensity and of growth rate, which are written in too many ways to list."""

import math
import re
import unicodedata

from fatiguekit.core.units import KN_PER_KIP, MM_PER_INCH, MPA_PER_KSI
from fatiguekit.io.notation.numbers import plain_signs

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "nm": 1e-9, "Å": 1e-10, "in": MM_PER_INCH / 1e3}
_METRES |= {"mil": MM_PER_INCH / 1e6, "µin": MM_PER_INCH / 1e9}
_MPA = {"MPa": 1.0, "N/mm2": 1.0, "MN/m2": 1.0, "GPa": 1e3, "kPa": 1e-3, "Pa": 1e-6, "ksi": MPA_PER_KSI}
_MPA |= {"psi": MPA_PER_KSI / 1e3}
_MEGANEWTONS = {"MN": 1.0, "kN": 1e-3, "daN": 1e-5, "N": 1e-6, "kgf": 9.80665e-6, "kg": 9.80665e-6, "kp": 9.80665e-6}
_MEGANEWTONS |= {"kip": KN_PER_KIP / 1e3, "lbf": KN_PER_KIP / 1e6}


def _key(text: str) -> str:
    text = unicodedata.normalize("NFKC", plain_signs(text)).casefold().replace("⁄", "/").replace(",", ".")
    text = re.sub(r"met(?:er|re)s?", "m", text).replace("milli", "m").replace("microns", "μm").replace("micron", "μm")
    text = re.sub(r"inch(?:es)?", "in", text).replace("micro", "μ").replace("nano", "n").replace("μ", "u")
    return re.sub(r"[\s_^*·⋅∙×()\[\]{}]|\.(?!\d)|-(?![\d.])", "", text)


_NAMES = {_key(name): name for table in (_METRES, _MPA, _MEGANEWTONS) for name in table}
_LENGTH, _STRESS, _FORCE = (f"({'|'.join(map(_key, table))})" for table in (_METRES, _MPA, _MEGANEWTONS))
_CYCLE = r"(?:cycles?|cyc|cy|c|zyklus|zyk|lastspiel|lastwechsel|schwingspiel|lw|ls|ssp|ciclo|周次|周|次|回|サイクル)"
_ROOT = re.compile(rf"{_STRESS}(?:(?:√|sqrt|root|rt){_LENGTH}|{_LENGTH}(?:0?\.5|05|1/2))")
_THREE_HALVES = re.compile(rf"{_FORCE}(?:/{_LENGTH}|{_LENGTH}-)(?:1\.5|3/2)")
_RATE = re.compile(rf"(?:x?(?:10|1e)(-\d\d?)x?)?{_LENGTH}(?:(?:/|per)(k|kilo|1000|103)?{_CYCLE}|{_CYCLE}-1)")


def growth_unit(text: str) -> tuple[str, str, float] | None:
    """The symbol, the dimension and the size in MPa√m or m/cycle of the unit that the text spells, or None.

    >>> growth_unit("10⁻³ mm per cycle"), round(growth_unit("N/mm^1.5")[2], 5)
    (('0.001 mm/cycle', 'rate', 1e-06), 0.03162)
    """
    key = _key(text)
    if match := _ROOT.fullmatch(key):
        stress, length = _NAMES[match[1]], _NAMES[match[2] or match[3]]
        return f"{stress}√{length}", "stress intensity", _MPA[stress] * math.sqrt(_METRES[length])
    if match := _THREE_HALVES.fullmatch(key):
        force, length = _NAMES[match[1]], _NAMES[match[2] or match[3]]
        return f"{force}/{length}^1.5", "stress intensity", _MEGANEWTONS[force] / _METRES[length] ** 1.5
    if match := _RATE.fullmatch(key):
        scale, length = 10.0 ** (int(match[1] or 0) - 3 * bool(match[3])), _NAMES[match[2]]
        return f"{f'{scale:g} ' if scale != 1 else ''}{length}/cycle", "rate", scale * _METRES[length]
    return None
