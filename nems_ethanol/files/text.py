"""Bytes to text, for every file that a user may have saved."""

import codecs
import re
from pathlib import Path

from nems_ethanol.errors import InputError, Problem

MAXIMUM_FILE_BYTES = 50_000_000


def read_bytes(path: Path, maximum_bytes: int = MAXIMUM_FILE_BYTES) -> bytes:
    """The file's content, refused before reading when it is past the size limit."""
    try:
        size = path.stat().st_size
        if size <= maximum_bytes:
            with path.open("rb") as stream:
                content = stream.read(size + 1)
                if len(content) > size:  # A pipe states no size.
                    content += stream.read(maximum_bytes - size)
            if len(content) <= maximum_bytes:
                return content
    except OSError as error:
        message = f"The file cannot be read ({error.strerror})."
        raise InputError(Problem(message, "Check its path and permissions.", str(path))) from None
    except UnicodeEncodeError:
        message = "The system's encoding cannot hold the file's name."
        mend = "Rename it, or set the environment variable PYTHONUTF8 to 1."
        raise InputError(Problem(message, mend, str(path))) from None
    message = f"The file is larger than the limit of {maximum_bytes / 1e6:g} MB."
    raise InputError(Problem(message, "Check that it is the right file, or cut it down.", str(path)))


def read_text(path: Path, maximum_bytes: int = MAXIMUM_FILE_BYTES) -> str:
    return decode(read_bytes(path, maximum_bytes), str(path))


def decode(content: bytes, file: str) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, and end every line with a plain newline."""
    try:
        encoding = _wide_encoding(content)
        text = content.decode(encoding) if encoding else _decode_narrow(content)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        message = "The file is not text in UTF-8, UTF-16 or Windows-1252."
        raise InputError(Problem(message, "Save it as UTF-8 text.", file))
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode_narrow(content: bytes) -> str:
    """UTF-8 or Windows-1252, or UTF-8 with a few Windows-1252 characters pasted in."""
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        valid = content.decode("utf-8", "ignore")
    sound = len(valid) - len(valid.encode("ascii", "ignore"))
    stray = len(content) - len(valid.encode("utf-8"))
    if sound < stray and not content.startswith(codecs.BOM_UTF8):
        return content.decode("cp1252")
    escaped = content.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), escaped)


def _wide_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows as a zero byte beside the first ASCII letter.
    if content[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if content[:1] == b"\0" else None
