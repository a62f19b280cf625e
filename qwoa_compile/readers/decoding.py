"""From a path to bytes, and from bytes to text. No other module opens or decodes a file."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import unicodedata
import zlib
from contextlib import nullcontext
from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_FILE_BYTES, MAX_LINES, check_limit
from qwoa_compile.readers.unread import refuse_binary

COMPRESSED_SUFFIXES = (".gz", ".xz", ".bz2")
FALLBACK_CHARSET = "cp1252"

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open, b"BZh": bz2.open}
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# A declaration readable as ASCII is not in UTF-16, whatever it says.
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding=["'](?!(?i:utf))([\w.-]+)""")
_FALLBACK = {0xDC00 + byte: bytes([byte]).decode(FALLBACK_CHARSET, "ignore") or chr(byte) for byte in range(128, 256)}
_CHUNK = 2**20


def read_bytes(path: str) -> bytes:
    """The content of `path`, or of standard input for "-", decompressed."""
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            data = _capped(file)
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror or error}. Check the path.") from None
    for magic, unpack in _UNPACKERS.items():
        if data.startswith(magic):
            try:
                with unpack(io.BytesIO(data)) as file:
                    return _capped(file)
            except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"The compressed file is cut short or damaged ({error}). Fetch it again.") from None
    return data


def _capped(file: Any) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        if content.tell() + len(chunk) > MAX_FILE_BYTES:
            raise InputError(
                f"The file is past the limit of {MAX_FILE_BYTES // 2**20} MiB, after any decompression. "
                "Use a smaller instance."
            )
        content.write(chunk)
    return content.getvalue()


def decode(data: bytes, charset: str | None) -> tuple[str, bool]:
    """The text, with \\n ending each line, and whether its character set had to be guessed."""
    refuse_binary(data)
    charset = charset or next((name for mark, name in _MARKS.items() if data.startswith(mark)), _unmarked_utf16(data))
    if charset is None and (declared := _XML_DECLARATION.match(data)):
        charset = declared[1].decode()
    guessed = False
    try:
        text = data.decode(charset or "utf-8")
    except (LookupError, UnicodeError) as error:
        if charset:
            raise InputError(
                f"Cannot decode it as {charset}: {error}. Name its character set with `charset`."
            ) from None
        # Byte by byte, as a file edited in two programs holds both encodings.
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_FALLBACK), True
    text = unicodedata.normalize("NFC", text)
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    check_limit(text.count("\n"), MAX_LINES, "lines")
    if "\0" in text:
        raise InputError("This is not a text file. Give a problem file, plain or compressed once by gzip, xz or bzip2.")
    if not text or text.isspace():
        raise InputError("The file is empty. `qwoa example` lists some problems to start from.")
    return text, guessed


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and Latin letters leave every other byte of UTF-16 at zero."""
    even, odd = data[:4096:2], data[1:4096:2]
    if 2 * odd.count(0) > len(odd) > 4 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) > 4 * odd.count(0) else None
