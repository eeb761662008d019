"""Whether a note says that a column's numbers are something else than they were read as."""

import re
from collections.abc import Mapping

from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import Meaning, meanings, with_family, word_key
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.phrases import any_of, mentions, plain_words
from fatiguekit.io.notation.prose_words import ALL_IS_WELL, MEASURES, NUMBER_NOUNS, OTHER_SIGN
from fatiguekit.io.notation.units import Unit, parse_any_unit

_POWER = r"(?<![\d.,])(?:10 ?\^ ?[-+]?\d+|1e[-+]?\d+|10{1,2}(?:[,. ]?000)*|1(?:[,. ]?000)+)(?![.,]?\d)"
_IN_WORDS = re.compile(
    rf"(?i)\b(?:multipl[iy]|divi[ds]|scaled)\w*(?: \S+){{0,4}}? {_POWER}(?! \w)|{_POWER} (?:multipl[iy]|divi[ds])"
    r"|\b(?:multipl[iy]|scaled)\w*(?: [^\W\d]+){1,4} -?\d|\b(?:divided?|scale)(?: [^\W\d]+){0,3} by -?\d"
    r"|\b(?:repeat|applied|wiederhol)\w*(?: [^\W\d]+){0,3} \d[\d,.]* ?(?:times|[x×]|mal)"
    r"|\badd(?: [^\W\d]+){0,4} -?\d|\d.{0,40}\bbe added|\bunits of \d|\b(?:da/dN|rates?) per 1[0, ]+ ?cycles"
)
# After a number, as in "2 × 10⁶ cycles", the sign belongs to that number.
_WITH_A_SIGN = re.compile(rf"(?i)(?<![\d.])(?<![\d.] )(?:[×*÷]|\bx) ?{_POWER}")
_FACTOR_SETTING = re.compile(
    r"(?i)\W*(?!full)(?:[^\W\d]+ )?(?:s[ck]al(?:e|ing|ierung)|multiplier|gain|(?:e?s[ck]al|[ck]alib)\w* ?fa[ck]tor)"
    r"[\s:=,;]+(-?\d*[.,]?\d+(?:e[-+]?\d+)?)"
)
_OFFSET = re.compile(r"(?i)\W*(?:zero )?offset[\s:=,;]+([-+]?\d*[.,]?\d+)(?: \S+)?")
_STATEMENT = re.compile(
    r"(?:\b(?:are|is|as|holds?|stores?|in|per|par|sind|ist|als|sont|son|sono)\b|[=は为是])(?: ?[^\s,;]+){1,4}"
)
# A unit after a number, as in "E = 205 GPa", belongs to that number.
_UNIT = re.compile(r"(?:\b(?:in|en|als|as|to|holds?)|[(\[=:]) ?([^\s\d,;()\[\]][^\s,;()\[\]]+)")


def has_factor(note: str, measured: Mapping[Column, Meaning]) -> bool:
    """True for a factor or offset that no header has. It is never applied: "× 10⁸" may be done, or left to do."""
    text = plain_signs(note)
    setting, sign = _FACTOR_SETTING.fullmatch(text), _WITH_A_SIGN.search(text)
    if (offset := _OFFSET.fullmatch(text)) and float(offset[1].replace(",", ".")):
        return True
    in_words = _IN_WORDS.search(text) or (setting and float(setting[1].replace(",", ".")) != 1)
    named = _named(text, measured) if in_words or sign else {}
    # Beside no column's name, "×100" may be a magnification. That is never written as a power.
    if not (named or in_words or (sign and re.search(r"[\^eE]", sign[0]))):
        return False
    scaled = [_is_scaled(meaning.unit) for meaning in (named or measured).values()]
    return bool(scaled) and not (all(scaled) if named else any(scaled))


def redefines(note: str, measured: Mapping[Column, Meaning]) -> bool:
    """True if the note gives the numbers another unit, sign or measure than their header does."""
    if not measured or mentions(ALL_IS_WELL, note):
        return False
    if mentions(OTHER_SIGN, note):
        return True
    named, of_numbers = bool(_named(note, measured)), mentions(NUMBER_NOUNS, note)
    read = [meaning.unit for meaning in measured.values() if meaning.unit]
    for unit in filter(None, (parse_any_unit(word.rstrip(".")) for word in _UNIT.findall(note))):
        sizes = {other.size for other in read if other.dimension == unit.dimension}
        # A specimen's dimensions, its modulus and its elongation have units too.
        of_specimen = unit.dimension in ("length", "area", "volume") or unit.symbol in ("GPa", "%")
        if sizes and unit.size not in sizes and (named or of_numbers or not of_specimen):
            return True
        if read and not sizes and of_numbers and not named and unit.dimension not in ("none", "time"):
            return True
    return (named or of_numbers) and _has_other_measure(note, measured)


def speaks_of_numbers(note: str, measured: Mapping[Column, Meaning]) -> bool:
    """True if the note names a column that was read, or "the values"."""
    return bool(_named(note, measured)) or mentions(NUMBER_NOUNS, note)


def _has_other_measure(note: str, measured: Mapping[Column, Meaning]) -> bool:
    quantities = [meaning.quantity for meaning in measured.values()]
    own = plain_words(" ".join([*(column.heading for column in measured), *quantities]))
    own += " range" * ("delta_k" in quantities)
    units = [meaning.unit for meaning in measured.values() if meaning.unit]
    own += " reversals" * any("reversals" in unit.symbol for unit in units)
    own += " percent" * any(unit.symbol == "%" for unit in units)
    own += " thousand tausend million milliers migliaia 千次 千回 万次 万回" * any(map(_is_scaled, units))
    # In a title such as "Stress range against life", the other words may stand for anything.
    for part in _STATEMENT.findall(note):
        # "The amplitude is half the range" only explains a header.
        if re.search("half the|in the range|min.*/ ?max", part):
            continue
        for word in re.findall(any_of(MEASURES), plain_words(part)):
            if word[:5] not in own and not any(meanings(form, quantities) for form in (word, word[:-1])):
                return True
    return False


def _is_scaled(unit: Unit | None) -> bool:
    return unit is not None and re.match(r"\d|kilo|mega", unit.symbol) is not None


def _named(text: str, measured: Mapping[Column, Meaning]) -> dict[Column, Meaning]:
    """The columns of which the text has the header's first word, or another name for the quantity."""
    words = re.findall(r"[^\s,;:=()\[\]×*÷]+", text)
    forms = {form for word in words for form in (word, re.sub("(?<=...)(e?s|en)$", "", word), word.removesuffix("s"))}
    found = {}
    for column, meaning in measured.items():
        first = word_key(re.split(r"[\s(\[,]", column.header)[0])
        names = with_family(meaning.quantity)
        if any(len(form) > 1 and (word_key(form) == first or meanings(form, names)) for form in forms):
            found[column] = meaning
    return found
