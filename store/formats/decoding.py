"""From a path to bytes, and from bytes to text. Every reader starts here."""

import codecs
import re
from pathlib import Path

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
_FOREIGN_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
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


def decode(data: bytes, encoding: str | None, report: Report) -> str:
    """The text, with every line ending in a plain line feed."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = declared or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        report.refuse(f"--encoding {chosen} is not known. Try utf-8, cp1252 or cp1250.")
    except UnicodeError as error:
        if chosen is not None:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            advice = "The file is damaged." if declared else "Give the right --encoding."
            report.refuse(f"This is not {chosen} text. {advice}", line)
        chosen = _code_page(data)
        text = data.decode(chosen, "replace")
        _warn_of_guess(data, chosen, report)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if _BINARY.search(text, 0, 100_000) or text.startswith(("%PDF", "{\\rtf")):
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
    lines = [line[:500] for line in data[:2_000_000].splitlines() if not line.isascii()]
    return [word for line in lines[:500] for word in _FOREIGN_WORD.findall(line)]


def _code_page(data: bytes) -> str:
    """Western European unless that reads as nonsense: a few names are too little to detect by."""
    sample = b" ".join(_foreign_words(data))
    western = sample.decode("cp1252", "replace")
    if not re.search(r"\ufffd|[À-ÿ]{4}|[^\W\d][¡-¬¯-³µ-¿ƒ†‡ˆ‰˜]+[^\W\d]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _warn_of_guess(data: bytes, code_page: str, report: Report) -> None:
    words = list(dict.fromkeys(_foreign_words(data)))[:3]
    examples = ", ".join(quoted(word.decode(code_page, "replace")) for word in words)
    report.warn(
        f"The file is not UTF-8, so it was read as {code_page}, giving {examples}. "
        "If that looks wrong, give --encoding."
    )
