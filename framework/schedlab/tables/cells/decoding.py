"""Decodes text files: by byte order mark, by `data.encoding`, as UTF-8, or else as cp1252 or cp1254."""

import codecs
import re

from schedlab.errors import InputError
from schedlab.tables.faults import Notes

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The only letters in which the Turkish and Western code pages differ; Icelandic uses those bytes.
_TURKISH = set("ğĞıİşŞ")
_NOT_TURKISH = set("áéíóúæøìèÁÉÍÓÚÆØÌÈ")


def decode(content: bytes, where: str, encoding: str | None = None, notes: Notes | None = None) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    head = content[:2000]
    if not marked and not encoding and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"data.encoding: '{encoding}' is not an encoding. Try cp1252 or cp1254.") from None
    except UnicodeError as error:
        row = content[: getattr(error, "start", 0)].count(b"\n") + 1
        if marked or encoding:
            raise InputError(f"{where}, row {row}: this is not valid {marked or encoding} text.") from None
        text = _code_page(content, where, row, notes or Notes())
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{where} is not a text table or a workbook. Save it as CSV or xlsx.")
    return text


def _code_page(content: bytes, where: str, row: int, notes: Notes) -> str:
    if b"\0" in content:
        return "\0."
    turkish = content.decode("cp1254", "replace")
    page = "cp1254" if _TURKISH & set(turkish) else "cp1252"
    text = content.decode(page, "replace")
    words = set(re.findall(r"[A-Za-z\x80-\U0010ffff]+", text))
    if not any(_implausible(word) for word in words if not word.isascii()):
        notes.warn(f"{where} is not UTF-8, so it was read as {page}. If names look wrong, set data.encoding.")
        return text
    from charset_normalizer import from_bytes

    guess = from_bytes(content[:100_000]).best()
    raise InputError(
        f"{where}, row {row}: the file is not UTF-8, and its encoding can't be detected. Save it as "
        f"'CSV UTF-8', or set data.encoding (cp1252 Western, cp1254 Turkish, cp1250 Central European"
        f"{f'; it might be {guess.encoding}' if guess else ''})."
    )


def _implausible(word: str) -> bool:
    """Whether a word looks wrongly decoded: it has a run of accents, or a symbol among its letters."""
    foreign = bool(_TURKISH & set(word) and _NOT_TURKISH & set(word))
    run = re.search(r"[^\x00-\x7fçğıöşüÇĞİÖŞÜ]{3}|[a-z][À-Þ]|\ufffd", word)
    symbol = re.search(r"[‚ƒ„†‡ˆ‰‹›˜¹³¿¾¼½¯¥£¡¤¦§¨©±¶¸][^\W\d]|[a-z][‚ƒ†‡ˆ‰˜¹¿¾¯¤¦¨¶¸]", word)
    return foreign or bool(run or symbol)
