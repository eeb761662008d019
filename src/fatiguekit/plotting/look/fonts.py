"""Fonts for names that matplotlib's own font lacks, such as Chinese ones."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist

# Upright sans faces with Chinese glyphs on Linux, Windows and macOS. Any other font that has the letter comes after.
_PREFERRED = ("Noto Sans CJK", "Source Han Sans", "Microsoft YaHei", "PingFang", "Hiragino Sans", "WenQuanYi", "SimHei")


def add_fallback_fonts(artist: Artist) -> None:
    """Let each text in a figure or legend fall back on installed fonts for the letters that its own font lacks."""
    from matplotlib.font_manager import findfont
    from matplotlib.text import Text

    for text in artist.findobj(Text):
        if not text.get_text().isascii():
            own, families = str(findfont(text.get_fontproperties())), list(text.get_fontfamily())
            lacking = sorted(letter for letter in set(text.get_text()) if not _has(own, letter))
            text.set_fontfamily(list(dict.fromkeys([*families, *filter(None, map(_family_with, lacking))])))


@cache
def _family_with(letter: str) -> str | None:
    from matplotlib.font_manager import fontManager

    def rank(name: str) -> int:
        return next((place for place, start in enumerate(_PREFERRED) if name.startswith(start)), len(_PREFERRED))

    _add_new_fonts()
    # A "last resort" font answers for every letter, with a box.
    fonts = [font for font in fontManager.ttflist if "lastresort" not in font.name.lower().replace(" ", "")]
    fonts.sort(key=lambda font: (rank(font.name), " SC" not in font.name, font.name))
    return next((font.name for font in fonts if _has(font.fname, letter)), None)


@cache
def _add_new_fonts() -> None:
    """Matplotlib lists the machine's fonts once and for all, and so misses those that were installed after it."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # a font that it cannot read
            fontManager.addfont(path)


def _has(path: str, letter: str) -> bool:
    from matplotlib.font_manager import get_font

    try:
        return letter.isspace() or bool(get_font(path).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # matplotlib's list of fonts outlives their files
        return False
