"""Bytes to text, for files as editors and spreadsheets save them."""

import codecs
import re

from vipcore import limits
from vipcore.errors import InputError

LARGEST_FILE = 4 * limits.TEXT_BYTES + 4  # UTF-32 takes four bytes a letter
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes | str) -> str:
    """The text, with Unix line ends. What is neither Unicode nor marked is taken as cp1252."""
    too_long = InputError(f"The file is longer than {limits.TEXT_BYTES // 1000} kB of text.")
    if len(data) > LARGEST_FILE:
        raise too_long
    text = data if isinstance(data, str) else data.decode(_encoding(data))
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"\A```\w*(?=\n)|(?<=\n)```\n?\Z", "", text)  # copied from a chat or a README
    if "\0" in text:
        raise InputError("This is not a text file. Save it as plain text, TOML or CSV.")
    # Keys, quotes and indentation come on top of a problem that is just within the limit.
    if len(text) > 1.25 * limits.TEXT_BYTES:
        raise too_long
    return text


def encoding_notices(data: bytes) -> list[str]:
    """A code page cannot be told from the bytes, so the guess is never silent."""
    if _encoding(data) != "cp1252":
        return []
    return [
        "The file is not Unicode and was read as Windows-1252. If letters look wrong, save it as "
        "UTF-8."
    ]


def _encoding(data: bytes) -> str:
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and data.count(0) > len(data) / 4:
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    raise InputError("The file's encoding is not recognised. Save it as UTF-8.")
