"""What a header names, and in which unit."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.units import Unit, parse_any_unit, parse_unit, unit_named
from fatiguekit.io.notation.vocabulary import FILLERS, QUANTITIES
from fatiguekit.io.notation.words import CONDITION_WORDS

STATED_RATIO = re.compile(r"(?<![A-Za-z\d_])R\s*=\s*([-+]?\s?\d*[.,]?\d+)")

_NAMED_RATIO = re.compile(
    r"(?:(?i:\b(?:stress|load|force|r)[ -]ratio|spannungsverhältnis|lastverhältnis)(?: R)?(?: of| was| is| von)?"
    r"|\bR (?:was|is))[ :]+(?=-?[\d.])"
)
# The last is "R = 0,5" from a file whose cells end at commas.
_GOES_ON = re.compile(
    r" ?(?:[/…~&-] ?-?[\d.]|[mµ]m\b)|\.\.|[,;]? (?:to |and |or |bis |und )?-?[01](?:[.,]\d|\b(?! \w))"
    r"|(?<=[ =-]0) (?:0?\d|\d5)\b"
)
_SPELLED = str.maketrans(
    {"σ": "sigma", "δ": "delta", "∆": "delta", "ε": "eps", "√": "sqrt", "#": "no", "μ": "u", "⁄": "/"}
)
_BRACKETS = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|\{[^{}]*\}")
_UNREAD_SCALE = re.compile(r"(?<![a-z])(?:log|lg|ln)(?:10|(?![a-z]))|(?<![a-z])[x×*] ?10\^?-?\d", re.IGNORECASE)
_LOGARITHM = re.compile(r"(log ?_?10|lg|ln)(?:[ _(]+|(?=N))(.+)", re.IGNORECASE)
# Chinese and Japanese put no space between a name and its symbol.
_BETWEEN_WORDS = re.compile(r"[\s_,、，()\[\]]+|(?<=[\u3040-\u9fff])(?=[^\u3040-\u9fff])")
# The words beside which a short ending is a unit, as in "wheel_load_N".
_NAMES_OF_UNITS = {
    "N": r"load|force|kraft|last|charge|carga|carico|effort|fuerza|forza|\bF[xyz]",
    "Pa": "stress|sigma|spannung",
}
_LONGEST_HEADER = 120


@dataclass(frozen=True)
class Meaning:
    """One way to read a header. ``odd_unit`` is what stands in place of a unit that fits; low ranks name it best.

    ``unit_given`` says that the unit is the user's, not the file's.
    """

    quantity: str
    unit: Unit | None = None
    odd_unit: str = ""
    loose: bool = False
    rank: int = 0
    unit_given: bool = False

    @property
    def is_sure(self) -> bool:
        """True if the header names the quantity, with a unit that fits where it needs one."""
        return not self.odd_unit and (self.unit is not None or not self.loose)


@lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """A word or header without its case, accents, spaces and punctuation.

    >>> word_key("Run-out"), word_key("σ_a"), word_key("Durchläufer") == word_key("DURCHLAEUFER")
    ('runout', 'sigmaa', True)
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKD", plain_signs(text)).casefold().translate(_SPELLED)
    return re.sub(r'[^\w%‰"]|_', "", text.lower().replace("#", "no")).replace("ae", "a").replace("oe", "o")


@cache
def word_keys(spellings: str) -> frozenset[str]:
    """The keys of a list of spellings from the vocabulary."""
    return frozenset(map(word_key, spellings.split("|")))


@cache
def _terms(name: str) -> dict[str, Meaning]:
    quantity = QUANTITIES[name]
    terms = {word_key(text): Meaning(name, loose=True) for text in quantity.loose.split("|")}
    for rank, text in reversed(list(enumerate(quantity.headers.split("|")))):
        terms[word_key(text)] = Meaning(name, rank=rank)
    for unit, spellings in quantity.in_unit.items():
        terms |= dict.fromkeys(word_keys(spellings), Meaning(name, unit_named(unit)))
    terms.pop("", None)
    return terms


def _named(text: str, quantities: Collection[str]) -> list[Meaning]:
    """The meanings of a name, which may say the same thing twice, as "Stress amplitude σa" does."""
    words = [word for word in _BETWEEN_WORDS.split(text) if word and word.lower() not in FILLERS]

    def lookup(part: list[str]) -> list[Meaning]:
        key = word_key("".join(part))
        return [_terms(name)[key] for name in quantities if key in _terms(name)]

    found = lookup(words)
    for cut in range(1, len(words)):
        if found:
            break
        pairs = [(first, second) for first in lookup(words[:cut]) for second in lookup(words[cut:])]
        found = [both for pair in pairs if (both := _combined(*pair) or _combined(*reversed(pair)))]
    return found


def _combined(general: Meaning, exact: Meaning) -> Meaning | None:
    narrows = general.quantity == QUANTITIES[exact.quantity].family and general.quantity != "runout"
    if (general.quantity != exact.quantity and not narrows) or general.unit not in (None, exact.unit):
        return None
    return replace(exact, loose=general.loose and exact.loose)


def _unit_splits(header: str) -> Iterator[tuple[str, Unit, str]]:
    """Each way to take a header as a name and a unit, with the unit's text."""
    for bracket in reversed(list(_BRACKETS.finditer(header))):
        if unit := parse_any_unit(bracket[0]):
            yield f"{header[: bracket.start()]} {header[bracket.end() :]}", unit, bracket[0]
        elif len(parts := re.split("[,;] ?", bracket[0][1:-1])) == 2:
            # "Stress (MPa, amplitude)" has a part of its name beside the unit.
            for text, rest in (parts, parts[::-1]):
                if unit := parse_any_unit(text):
                    yield f"{header[: bracket.start()]} {rest} {header[bracket.end() :]}", unit, bracket[0]
    for gap in re.finditer(r"[\s_,/:]+|\.(?=[^\W\d]{2})|(?=[%‰×])", header):
        if unit := parse_any_unit(header[gap.end() :]):
            yield header[: gap.start()], unit, header[gap.end() :]
    if unit := parse_any_unit(header):
        yield "", unit, header


def with_plain_ratios(text: str) -> str:
    """A text in which "a load ratio of 0.1" and "R was 0.1" have become "R = 0.1"."""
    return _NAMED_RATIO.sub("R = ", plain_signs(text))


def whole_ratios(text: str) -> list[float]:
    """The ratios that a text states, without those that only begin like one.

    >>> whole_ratios("R = −1 and R=0,5"), whole_ratios("R = 0.1/0.5"), whole_ratios("R = 0.5 mm")
    ([-1.0, 0.5], [], [])
    """
    text = with_plain_ratios(text)
    whole = [found for found in STATED_RATIO.finditer(text) if not _GOES_ON.match(text, found.end())]
    return [float(found[1].replace(" ", "").replace(",", ".")) for found in whole]


def with_family(quantity: str) -> set[str]:
    """A quantity and its bare name, if it has one: "stress_range" and "stress"."""
    return {quantity, QUANTITIES[quantity].family} & QUANTITIES.keys()


def dimension_of(quantity: str) -> str | None:
    """The dimension of a quantity's unit, or None for text."""
    unit = QUANTITIES[quantity].unit
    return None if unit is None else unit_named(unit).dimension


def _with_unit(meaning: Meaning, unit: Unit, text: str) -> Meaning:
    dimension = dimension_of(meaning.quantity)
    if unit.dimension == "none":
        return replace(meaning, unit=unit_named("m/m")) if dimension == "strain" else meaning
    if dimension is None:
        # "Test cycles" is no specimen's name in the unit "cycles".
        return replace(meaning, odd_unit=text) if meaning.quantity == "specimen" else meaning
    if unit.dimension != dimension or (unit.base and meaning.unit):
        return replace(meaning, odd_unit=text)
    if meaning.unit and meaning.unit.symbol == "reversals" and "reversals" not in unit.symbol:
        unit = Unit(unit.symbol.replace("cycles", "reversals"), unit.dimension, unit.size * meaning.unit.size)
    return replace(meaning, unit=unit)


def _plain(header: str) -> str:
    return re.sub(r"(?:\bat |@ ?)?" + STATED_RATIO.pattern, "", plain_signs(header)).replace("()", "").strip(" *:")


def meanings(header: str, quantities: Collection[str]) -> list[Meaning]:
    """The ways to read a header as one of these quantities. A loose one may still lack the unit that it needs.

    >>> [(m.quantity, m.unit.symbol) for m in meanings("Stress amplitude σa [ksi]", ["stress", "stress_amplitude"])]
    [('stress_amplitude', 'ksi')]
    """
    if len(header) > _LONGEST_HEADER:
        return []
    header = _plain(header)
    if "cycles" in quantities and (logarithm := _LOGARITHM.fullmatch(header.replace("₁₀", "10"))):
        lives = [m for m in _named(logarithm[2], ["cycles"]) if m.unit is None and not m.loose]
        return [replace(m, unit=unit_named(re.sub("[ _]", "", logarithm[1]))) for m in lives]
    # "Stress [m]" must not pass for σm, nor "N [kN]" for a life: a square bracket holds a unit if it can.
    squared = any(text.startswith("[") for _, _, text in _unit_splits(header))
    if not squared and (found := _named(header, quantities)):
        return found
    misfits: list[Meaning] = []
    for name, unit, text in _unit_splits(header):
        found = [_with_unit(meaning, unit, text) for meaning in _named(name, quantities)]
        if fitting := [meaning for meaning in found if not meaning.odd_unit]:
            return fitting
        if found and len(word_key(name)) <= 2:
            # A letter with another quantity's unit is that other quantity: "R [mm]" is a radius, "Sa [µm]" a roughness.
            return _named(header, quantities) if word_key(text) == "n" else []
        misfits += [meaning for meaning in found if not meaning.loose]
    if squared and (found := _named(header, quantities)):
        return found
    if misfits or not (brackets := list(_BRACKETS.finditer(header))):
        return misfits
    last = brackets[-1]
    found = _named(header[: last.start()] + header[last.end() :], quantities)
    return [replace(m, odd_unit=last[0]) if dimension_of(m.quantity) else m for m in found if not m.loose]


def unread_tail(header: str, quantity: str) -> str:
    """The unknown words after a known name and a comma or a slash, where a unit would stand.

    >>> unread_tail("N, tuhatta", "cycles"), unread_tail("N, cycles", "cycles")
    ('tuhatta', '')
    """
    parts = re.fullmatch(r"(.+?)[,/] ?(.+)", header)
    return parts[2] if parts and meanings(parts[1], [quantity]) and not meanings(header, [quantity]) else ""


def names_condition(header: str) -> bool:
    """True for a header such as "Batch" or "f [Hz]", which says how a test was run."""
    keys = word_keys(CONDITION_WORDS)
    words = {word_key(word) for word in re.findall(r"[^\W\d_]+", header)}
    return bool(
        words & keys or any(key in header for key in keys if not key.isascii()) or re.search(r"Hz\b|°[CF]", header)
    )


def stated_units(header: str) -> list[tuple[Unit, str]]:
    """The units that a header may state, whatever it names, each with its text."""
    header = _plain(header[-_LONGEST_HEADER:])
    # After a name that is not known, "_m" may as well mean "mean", and " N" north.
    doubtful = re.search(r"(?:^|[^,/\s][ _])(\w|in|pa)$", header, re.IGNORECASE)
    if doubtful and re.search(_NAMES_OF_UNITS.get(doubtful[1], "(?!)"), header, re.IGNORECASE):
        doubtful = None
    return [(unit, text) for _, unit, text in _unit_splits(header) if not (doubtful and text == doubtful[1])]


def meaning_as(header: str, quantity: str) -> Meaning:
    """A header read as the quantity that the user says it is."""
    if found := meanings(header, [quantity]):
        return found[0]
    meaning, dimension = Meaning(quantity), dimension_of(quantity)
    if dimension == "cycles":
        counted = [unit for word in re.findall(r"[^\W_]{3,}", header) if (unit := parse_unit(word))]
        scaled = [unit for unit in counted if unit.dimension == "cycles" and unit.size != 1]
        meaning = Meaning(quantity, min(scaled, key=lambda unit: unit.size) if scaled else None)
    for unit, text in stated_units(header):
        if unit.dimension in (dimension, "none"):
            return _with_unit(meaning, unit, text)
    if dimension == "cycles" and (scale := _UNREAD_SCALE.search(_plain(header))):
        return Meaning(quantity, odd_unit=scale[0])
    brackets = _BRACKETS.findall(_plain(header))
    return replace(meaning, odd_unit=brackets[-1]) if brackets and dimension not in (None, "none") else meaning
