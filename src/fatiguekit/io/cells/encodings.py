"""Which encoding a text file is in: by its mark, or else by which reading gives headers and words that are known."""

import codecs
import re
from contextlib import suppress

from fatiguekit.core.errors import InputError
from fatiguekit.io.notation.headers import meanings, word_key, word_keys
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.notation.words import FAILURE_WORDS, LOCATION_WORDS, RUNOUT_WORDS

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_OTHER_LATIN = ("cp850", "mac_roman", "cp1250", "cp1254")
_NOT_LATIN = ("gb18030", "cp950", "cp932", "euc_jp", "cp949", "cp1251")
_HEAD_BYTES = 65536
_MOST_CELLS = 60
_STRAY = re.compile("[\udc80-\udcff]")


def decoded(name: str, data: bytes, encoding: str | None) -> str:
    """A file's bytes as text."""
    encoding = encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding must name a text encoding, such as 'cp1252', but got {encoding!r}.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{name} is cut off, or is not in {encoding} ({error}). Name its encoding with encoding=."
            ) from None
    if b"\0" in data:
        return data.decode(_WESTERN, errors="replace")
    encoding = _encoding_of_known_words(name, data)
    if encoding not in (None, _WESTERN):
        return decoded(name, data, encoding)
    if mixed := _with_stray_bytes(data):
        return mixed
    # Western words have few accents in a row; Cyrillic, Greek and Asian ones are nothing but high bytes.
    foreign = any(len(set(run)) > 2 for run in re.findall(rb"[\x80-\xff]{4,}", data[:_HEAD_BYTES]))
    if foreign or re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        raise InputError(
            f"{name} is not Unicode, and its headers do not show its encoding. Name it with encoding=: 'cp1250' for "
            "Central European, 'cp1251' for Cyrillic, 'cp850' for DOS, 'gb18030' for Chinese, 'cp932' for Japanese."
        )
    return data.decode(_WESTERN)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every ASCII character.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def _encoding_of_known_words(name: str, data: bytes) -> str | None:
    """The encoding in which the file says all that it says in any, or None if it says nothing in any."""
    head = b"\n".join([line for line in data[:_HEAD_BYTES].splitlines()[:1000] if not line.isascii()][:_MOST_CELLS])
    readings: dict[str, str] = {}
    for encoding in (_WESTERN, *_OTHER_LATIN, *_NOT_LATIN):
        with suppress(UnicodeError):
            readings.setdefault(head.decode(encoding), encoding)
    said = {encoding: _known_words(text) for text, encoding in readings.items()}
    said["utf-8"] = _known_words(head.decode("utf-8", errors="replace"))
    # A wrong reading hits on a word now and then.
    best = [one for one, words in said.items() if 3 * len(words) > max(map(len, said.values()))]
    best = [one for one in best if not any(said[one] < other for other in said.values())]
    if "utf-8" in best:
        return None
    if _WESTERN in best:
        best = [one for one in best if one not in _OTHER_LATIN or said[one] != said[_WESTERN]]
    if len(best) > 1:
        choices = " or ".join(f"encoding={one!r}" for one in best)
        raise InputError(f"{name} has known headers in more than one encoding. Pass the right one: {choices}.")
    return best[0] if best else None


def _known_words(text: str) -> set[str]:
    """What the cells say that would not be known without their characters beyond ASCII."""
    cells = dict.fromkeys(cell.strip(' "') for cell in re.split(r"[\n\t;,|，]| {2,}", text) if not cell.isascii())
    found: set[str] = set()
    for cell in [cell for cell in cells if "\ufffd" not in cell][:_MOST_CELLS]:
        found |= _said(cell) - _said(cell.encode("ascii", errors="ignore").decode())
    return found


def _said(cell: str) -> set[str]:
    lists = (RUNOUT_WORDS, FAILURE_WORDS, *LOCATION_WORDS.values())
    words = {key for spellings in lists if (key := word_key(cell)) in word_keys(spellings)}
    headers = [meaning for meaning in meanings(cell, tuple(QUANTITIES)) if meaning.is_sure]
    # A single letter is what is left of any word whose other characters are read as signs.
    if len(word_key(cell)) < 2:
        return set()
    return words | {f"{meaning.quantity} {meaning.unit}" for meaning in headers}


def _with_stray_bytes(data: bytes) -> str | None:
    """UTF-8 into which a Western program has put a few bytes of its own, or None for any other text."""
    text = data.decode("utf-8", errors="surrogateescape")
    whole = re.findall("[^\0-\x7f\udc80-\udcff]", text[:_HEAD_BYTES])
    # Older encodings hit on valid UTF-8 by chance, but hardly on Western or Greek letters and signs alone.
    likely = all(re.match("[\xa0-\xffΑ-ω\u2010-\u22ff]", character) for character in whole)
    stray = len(_STRAY.findall(text[:_HEAD_BYTES]))
    if not whole or len(whole) * (4 if likely else 0.5) < stray:
        return None
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(_WESTERN, errors="replace"), text)
