"""Getting at a file's bytes and text: the one place that opens, sizes and decodes input."""

from __future__ import annotations

import copy
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import IO, Any, TypeAlias

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.encodings import decoded
from fatiguekit.io.cells.known_formats import format_by_name, format_by_start
from fatiguekit.io.cells.memory import check_memory

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

MAX_FILE_BYTES = 8 * 2**30
_CHUNK_BYTES = 2**26


@dataclass(frozen=True)
class File:
    """The content of a file, with its name for messages. Text from an open text file is held as UTF-8."""

    name: str
    data: bytes = field(repr=False)
    path: Path | None = None
    was_text: bool = False

    @property
    def suffix(self) -> str:
        """The name's ending in lower case, such as ".csv"."""
        return os.path.splitext(self.name)[1].lower()

    @property
    def is_zip(self) -> bool:
        """True for xlsx, X3P and other zip archives."""
        return self.data.startswith(b"PK\x03\x04")

    def text(self, encoding: str | None = None) -> str:
        """The content as text, with no byte-order mark, and every kind of line end as a line feed."""
        return line_feeds(self.raw_text(encoding))

    def raw_text(self, encoding: str | None = None) -> str:
        """The same with the file's own line ends."""
        if kind := format_by_name(self.suffix, self.data) or format_by_start(self.data):
            raise InputError(f"{self.name} is not a text file: it is {kind}.")
        text = decoded(self.name, self.data, "utf-8" if self.was_text else encoding).lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text or re.search(r"[\x01-\x08\x0e-\x19]", text[:4096]):
            raise InputError(f"{self.name} is not a text file, or is damaged: it holds binary data.")
        if not text or text.isspace():
            raise InputError(f"{self.name} is empty.")
        return text

    def members(self) -> list[str]:
        """The names in a zip archive. Nothing is unpacked."""
        return self._zip().namelist()

    def checked_archive(self, limit: int, xml_limit: int | None = None) -> zipfile.ZipFile:
        """The content as a zip archive, once it is certain that unpacking it stays within these numbers of bytes."""
        archive = self._zip()
        check_size(f"{self.name}, unpacked,", sum(member.file_size for member in archive.infolist()), limit)
        for member in archive.infolist():
            if member.filename.lower().endswith(".xml"):
                check_size(f"{self.name}: {member.filename}, unpacked,", member.file_size, xml_limit)
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{self.name} is packed by a method whose size cannot be checked. Zip it as usual.")
        # ZipFile.read inflates a member whole before it cuts it to the declared size, so look for excess in pieces.
        for member in archive.infolist():
            longer = copy.copy(member)
            longer.file_size += 1
            with self.read_as("a zip archive"), archive.open(longer) as stream:
                if sum(map(len, iter(lambda: stream.read(2**20), b""))) != member.file_size:
                    raise InputError(f"{self.name} is damaged: {member.filename} does not have the size it declares.")
        return archive

    def _zip(self) -> zipfile.ZipFile:
        with self.read_as("a zip archive"):
            return zipfile.ZipFile(io.BytesIO(self.data))

    @contextmanager
    def read_as(self, kind: str) -> Iterator[None]:
        """Turn whatever a library raises on a bad file into an InputError."""
        try:
            yield
        except (InputError, ImportError):
            raise
        except MemoryError:
            raise InputError(f"{self.name} does not fit in memory as {kind}, or is damaged.") from None
        except Exception as error:
            reason = " ".join(str(error).split())[:200] or type(error).__name__
            raise InputError(f"{self.name} cannot be read as {kind}. It may be cut off or damaged: {reason}") from None


def line_feeds(text: str) -> str:
    """Text with every kind of line end as a line feed."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def check_size(name: str, size: int, limit: int | None = None) -> None:
    """Refuse more than ``limit`` bytes, by default ``MAX_FILE_BYTES``."""
    limit = MAX_FILE_BYTES if limit is None else limit
    if size > limit:
        raise InputError(f"{name} is larger than the limit of {limit / 2**30:.3g} GiB. Split it into parts.")


def open_source(source: Source, *, may_be_empty: bool = False) -> File:
    """Read a path or an open file, which is left open. Nothing is ever downloaded."""
    if isinstance(source, str | os.PathLike):
        file = _from_path(os.fsdecode(source))
    elif hasattr(source, "read"):
        file = _from_stream(source)
    else:
        raise InputError(f"source must be a path or an open file, but got {type(source).__name__}.")
    if not file.data and not may_be_empty:
        raise InputError(f"{file.name} is empty.")
    return file


def _from_path(name: str) -> File:
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", name):
        raise InputError(f"{name} is a URL, and only local files are read. Download it, and pass its path.")
    if "\n" in name or "\0" in name:
        raise InputError("source must be a path, but looks like a file's content. Pass io.StringIO(text).")
    path = Path(os.path.expanduser(name))
    if path.is_dir():
        raise InputError(f"{name} is a folder. Pass the path of one file.")
    with path.open("rb") as stream:
        if not path.is_file():
            return _from_stream(stream)
        check_size(name, size := path.stat().st_size)
        check_memory(name, size)
        return File(name, stream.read(), path)


def _from_stream(stream: IO[Any]) -> File:
    name = getattr(stream, "name", None)
    name = name if isinstance(name, str) and name else "the open file"
    chunks: list[bytes] = []
    size, was_text = 0, False
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            was_text = isinstance(chunk, str)
            chunks.append(chunk.encode("utf-8", errors="replace") if was_text else chunk)
            size += len(chunks[-1])
            check_size(name, size)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(f"{name} was opened as text in the wrong encoding. Pass its path, or open it 'rb'.") from None
    except (ValueError, EOFError) as error:
        raise InputError(f"{name} cannot be read: {error}") from None
    return File(name, b"".join(chunks), was_text=was_text)


def require(module: str, *, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or say how to install it. ``purpose`` reads like "Reading .xlsx files"."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f'{purpose} needs {module}, which is not installed. Run pip install ".[{extra}]" in your clone of the '
            f"repository, or pip install {module}."
        ) from error
