"""Words in cells, whatever their case and accents."""

import re
import unicodedata

_NOTHING = re.compile(r"[-–—]*|n/?a|null|nan|none", re.IGNORECASE)
_YES = re.compile(r"y|yes|t|true|1|1\.0|x|ja?|wahr|waar|oui|vrai|sim?|vero|verdadei?ro|[✓✔]")
_NO = re.compile(r"n|no|f|false|0|0\.0|nein|nee|falsch|onwaar|non|faux|nao|falso")


def unaccented(text: str) -> str:
    """In lower case, and with full-width and other special forms as plain letters."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


def means_nothing(text: str) -> bool:
    """A blank, or what people and programs write for one. A spreadsheet's #N/A is an error."""
    return _NOTHING.fullmatch(text) is not None


def yes_or_no(text: str) -> bool | None:
    """None for any other word."""
    word = unaccented(text[:20]).rstrip(".")
    return True if _YES.fullmatch(word) else False if _NO.fullmatch(word) else None
