"""Text as people save and type it, and users' text made safe to hand on."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_INVISIBLE |= dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f"), " ")


def decode(content: bytes) -> str:
    """By its byte-order mark; else UTF-16 or UTF-8 if it is that; else as Windows-1252."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text if text.isascii() and "\x1a" not in text else text.translate(_INVISIBLE)


def slug(text: object) -> str:
    """What is left of a name without case, accents, spacing and punctuation: `cote_d_ivoire`."""
    letters = unicodedata.normalize("NFKD", str(text))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", bare.casefold()).strip("_")


def inert(text: str) -> str:
    """For CSV: a leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return "'" + text if text.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def from_inert(text: str) -> str:
    return text[1:] if text.startswith("'") and inert(text[1:]) == text else text
