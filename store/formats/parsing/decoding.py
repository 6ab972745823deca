"""From a path to bytes, and from bytes to text. Every reader starts here."""

import codecs
import io
import re
from contextlib import suppress
from itertools import filterfalse, islice
from pathlib import Path

from engine.errors import setting
from store.formats.project_files import is_project
from store.formats.report import Report, quoted

MAX_BYTES = 100 * 2**20

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile(r"\r{1,3}\n|\r")
_BINARY = re.compile(r"[\x00-\x06]")
_DOCUMENTS = ("%PDF", "{\\rtf")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
# What Western European text does not look like: runs of accents, and signs within words.
_NOT_WESTERN = re.compile(r"[\ufffdƒ†‡ˆ‰˜]|[^\x00-\x7f]{4}|[^\W\d][¡-¬¯-³µ-¿•]+[^\W\d]")
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]


def read_bytes(path: Path, report: Report) -> bytes:
    if is_project(path):
        report.refuse("This is the project file. Choose a table or a list.")
    try:
        with path.open("rb") as file:
            data = b"" if (too_big := path.stat().st_size > MAX_BYTES) else file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        report.refuse(f"There is no such file in {path.absolute().parent}.")
    except IsADirectoryError:
        report.refuse("This is a folder, not a file.")
    except (OSError, ValueError) as error:
        report.refuse(f"It cannot be read: {getattr(error, 'strerror', error)}.")
    if too_big or len(data) > MAX_BYTES:
        report.refuse(f"The file is over the limit of {MAX_BYTES >> 20} MB.")
    return data


def decode(data: bytes, encoding: str | None, report: Report, usual: str | None = None) -> str:
    """The text, with plain line feeds. `usual` is the code page that earlier files had."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = declared or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        report.refuse(
            setting("encoding") + f" is {chosen}, which is not known. Try utf-8, cp1252 or cp1250."
        )
    except UnicodeError as error:
        if chosen is not None:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            advice = "The file is damaged." if declared else "Give " + setting("encoding") + "."
            report.refuse(f"This is not {chosen} text. " + advice, line)
        chosen, text = _as_usual(data, usual) or _guessed(data, report)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    start = text[:10_000]
    if len(_BINARY.findall(start)) > 1 + len(start) // 100 or start.startswith(_DOCUMENTS):
        report.refuse("This is neither text nor a spreadsheet. Save it as CSV or XLSX.")
    report.detected.append(
        (chosen or "utf-8").replace("cp125", "Windows-125").replace("utf", "UTF")
    )
    return plain_lines(text)


def plain_lines(text: str) -> str:
    return _LINE_END.sub("\n", text) if "\r" in text else text


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero in every other byte."""
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _foreign_words(data: bytes) -> list[bytes]:
    lines = [line[:500] for line in islice(filterfalse(bytes.isascii, io.BytesIO(data)), 500)]
    return [word for line in lines for word in _WORD.findall(line) if not word.isascii()]


def _as_usual(data: bytes, usual: str | None) -> tuple[str, str] | None:
    with suppress(LookupError, UnicodeError):
        return (usual, data.decode(usual)) if usual else None
    return None


def _guessed(data: bytes, report: Report) -> tuple[str, str]:
    """The encoding and the text of a file that is not UTF-8, with a warning that shows both."""
    words = _foreign_words(data)
    sample = b" ".join(words).decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(sample))
    if strays < sum(not sign.isascii() for sign in sample) / 3:
        text = data.decode(errors="surrogateescape")
        first = _STRAY_BYTE.search(text)
        line = text.count("\n", 0, first.start() if first else 0) + 1
        report.warn("The file is UTF-8 but for some letters, first here. Check them.", line)
        return "utf-8", _STRAY_BYTE.sub(_as_western, text)
    code_page = _code_page(b" ".join(words))
    examples = [quoted(word.decode(code_page, "replace")) for word in dict.fromkeys(words)]
    report.warn(
        f"The file is not UTF-8, so it was read as {code_page}, giving {', '.join(examples[:3])}. "
        "If that looks wrong, give " + setting("encoding") + "."
    )
    return code_page, data.decode(code_page, "replace")


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _code_page(sample: bytes) -> str:
    """Western European unless that reads as nonsense: a few names are too little to detect by."""
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
