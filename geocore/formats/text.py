"""The one place where a text file's bytes become characters."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError, ParameterError
from geocore.core.executors import strips

LARGEST = 16 * 2**30
"""The most bytes of text that are read from one file."""

_CHUNK, _LARGEST_PIECE = 2**22, 2**26
_GLIMPSE = 2**16
# Real surveys pack 3 to 30 times. Small files may expand further, since null grids do.
_EXPANSION, _ALWAYS_UNPACKED = 50, 2**28
_PACKED = re.compile(rb"\x1f\x8b\x08|BZh[1-9]1AY&SY|\xfd7zXZ\x00|PK\x03\x04")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp949": "CP949 (Korean)", "cp1252": "Windows-1252 (Western)"}
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
# Rows of KS X 1001: symbols and everyday Hangul; then Hanja, of which one alone proves nothing.
_KOREAN = re.compile(rb"(?:[\xa1-\xa9\xb0-\xc8][\xa1-\xfe])+|(?:[\xa1-\xfd][\xa1-\xfe]){2,}")


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text with plain line ends, whatever its compression, code page and marks."""
    with _within_memory(path):
        return decode(_unpacked(path), path, encoding)


def read_utf8(path: Path, encoding: str | None, largest: int) -> bytes:
    """As `read_text`, but left as UTF-8, which spares most large files any copying.

    `largest` lowers the limit on its bytes.
    """
    with _within_memory(path):
        content = _unpacked(path, largest)
        ends = content[:4096] + content[-4096:]
        if encoding or b"\0" in ends or b"\x1a" in ends or not content.isascii():
            return decode(content, path, encoding).encode(errors="replace")
        if b"\r" not in content:
            return content
        codes = np.frombuffer(content, np.uint8)
        pairs = ((codes[:-1][run], codes[1:][run]) for run in strips(len(codes) - 1, 1))
        if any(((this == ord("\r")) & (then != ord("\n"))).any() for this, then in pairs):
            return decode(content, path).encode()
        return content.replace(b"\r", b"")


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """As `read_text`, for bytes already read and unpacked. A byte-order mark beats `encoding`."""
    codec = _marked(content) or (_checked(encoding) if encoding else _unmarked_wide(content))
    try:
        return _plain(_decoded(content, codec or "utf-8"))
    except UnicodeError as error:
        if codec:
            raise _undecodable(error, path, codec) from error
        foreign = error
    if _is_damaged_utf8(content):
        raise _undecodable(foreign, path, "utf-8") from foreign
    return _plain(_in_code_page(content, path))


def glimpse(head: bytes, path: Path | None = None) -> str:
    """A file's first bytes as text, to recognise it by. It never fails or warns.

    Given the `path`, it looks inside a compressed file too.
    """
    if path and _PACKED.match(head):
        try:
            with _opened(path) as stream:
                head = stream.read(_GLIMPSE)
        except FileError:
            return ""
    codec = _marked(head) or _unmarked_wide(head)
    if codec is None:
        codec = "utf-8" if head[:-3].isascii() or _is_damaged_utf8(head) else _code_page(head)
    return _plain(head.decode(codec, "replace"))


@contextmanager
def _within_memory(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise FileError(path, "is too large for this computer's memory. Split it.") from error


def _unpacked(path: Path, largest: int | None = None) -> bytes:
    largest = largest or LARGEST
    with _opened(path) as stream:
        size = path.stat().st_size
        if size > largest:
            raise FileError(path, f"is larger than the {largest >> 30} GB allowed. Split it.")
        limit = min(largest, max(_ALWAYS_UNPACKED, _EXPANSION * size))
        chunks, length = [], 0
        # One piece needs no joining.
        piece = max(_CHUNK, min(size, _LARGEST_PIECE))
        while chunk := stream.read(piece):
            progress.checkpoint()
            if len(chunk) >= _CHUNK and not chunk[-1] and not chunk[-_CHUNK:].strip(b"\0"):
                raise FileError(path, "holds megabytes of zeros among its text. Copy it again.")
            chunks.append(chunk)
            if (length := length + len(chunk)) > limit:
                problem = f"unpacks to more than {limit >> 20:,} MB from {size:,} bytes."
                raise FileError(path, f"{problem} If that is right, unpack it first.")
    return b"".join(chunks)


@contextmanager
def _opened(path: Path) -> Iterator[io.BufferedIOBase]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error
    try:
        with file, _unpacking(file, path) as stream:
            yield stream
    except _DAMAGE as error:
        raise FileError(path, f"is damaged or cut short ({error}). Copy it again.") from error


def _unpacking(file: io.BufferedReader, path: Path) -> io.BufferedIOBase:
    magic = _PACKED.match(file.peek(10))
    match magic[0][:1] if magic else b"":
        case b"\x1f":
            return gzip.GzipFile(fileobj=file)
        case b"B":
            return bz2.BZ2File(file)
        case b"\xfd":
            return lzma.LZMAFile(file)
        case b"P":
            return _only_member(zipfile.ZipFile(file), path)
    return file


def _only_member(archive: zipfile.ZipFile, path: Path) -> io.BufferedIOBase:
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not Path(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        raise FileError(path, f"is an archive of {len(members)} files. Unpack it and open one.")
    if members[0].flag_bits & 1:
        raise FileError(path, "is protected by a password. Unpack it first.")
    return archive.open(members[0])  # type: ignore[return-value]


def _marked(content: bytes) -> str | None:
    return next((codec for mark, codec in _MARKS if content.startswith(mark)), None)


def _unmarked_wide(content: bytes) -> str | None:
    """UTF-16 without its mark shows by the zero beside each ASCII character."""
    even, odd = content[0:4096:2], content[1:4096:2]
    for zeros, letters, codec in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return codec
    return None


def _checked(encoding: str) -> str:
    try:
        b"text".decode(encoding, "replace")
    except (LookupError, ValueError) as error:
        problem = f"{encoding!r} is not a known encoding. Try utf-8, utf-16, cp949 or cp1252."
        raise ParameterError("encoding", problem) from error
    return encoding


def _decoded(content: bytes, codec: str) -> str:
    # DOS tools close even a UTF-16 file with a single byte.
    lone_end = len(content) % 2 and content.endswith(b"\x1a")
    return (content[:-1] if lone_end else content).decode(codec)


def _is_damaged_utf8(content: bytes) -> bool:
    """Whether most of what is not ASCII is sound UTF-8."""
    runs = [run[0] for run in islice(_BEYOND_ASCII.finditer(content), 1000)]
    sound = sum("\ufffd" not in run.decode("utf-8", "replace") for run in runs)
    return 2 * sound > len(runs)


def _code_page(content: bytes) -> str:
    """Korean comes in pairs of high bytes; Western accents come singly, amid plain letters."""
    votes = 0
    for run in islice(_BEYOND_ASCII.finditer(content), 1000):
        before, after = content[run.start() - 1 : run.start()], content[run.end() : run.end() + 1]
        within_word = len(run[0]) == 2 and before.isalpha() and after.isalpha()
        korean = _KOREAN.fullmatch(run[0]) and not within_word
        votes += len(run[0]) if korean or len(run[0]) > 4 else -len(run[0])
    return "cp949" if votes > 0 else "cp1252"


def _in_code_page(content: bytes, path: Path) -> str:
    codec = _code_page(content)
    try:
        text = content.decode(codec)
    except UnicodeError as error:
        raise _undecodable(error, path, f"UTF-8 or {_CODE_PAGES[codec]}") from error
    start = first.start() if (first := re.search(r"[^\x00-\x7f]", text)) else 0
    word = re.split(r"[\s,;]", text[start : start + 20])[0]
    progress.inform(
        f"{path.name} does not name its encoding, and was read as {_CODE_PAGES[codec]}: "
        f"{_place(text[:start])} then reads {word!r}. If that is wrong, give the encoding."
    )
    return text


def _undecodable(error: UnicodeError, path: Path, codec: str) -> FileError:
    where = ""
    if isinstance(error, UnicodeDecodeError):
        where = f" at {_place(error.object[: error.start].decode(error.encoding, 'replace'))}"
    return FileError(path, f"is not {codec} text{where}. Give its encoding, or save it as UTF-8.")


def _place(before: str) -> str:
    lines = _plain(before).split("\n")
    return f"line {len(lines)}, column {len(lines[-1]) + 1}"


def _plain(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\ufeff" in text:  # Files joined end to end keep a mark each.
        text = text.replace("\ufeff", "")
    if "\xa0\xa0" in text:  # Columns pasted from a web page are padded with these.
        text = text.replace("\xa0", " ")
    for separator in "\x85\u2028\u2029":
        if separator in text:
            text = text.replace(separator, "\n")
    # DOS ends a file with Ctrl-Z, and pads its last block with more of them or with zeros.
    ending = text[-_GLIMPSE:]
    padding = len(ending) - len(ending.rstrip("\x1a\0\n"))
    if ending[len(ending) - padding :].strip("\n"):
        return text[:-padding] + "\n"
    return text
