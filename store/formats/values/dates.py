"""Dates in their usual spellings. Day and month are never guessed."""

import re
from contextlib import suppress
from datetime import date, timedelta

from store.formats.options import DateOrder
from store.formats.report import BadValue, naming
from store.formats.values.words import unaccented

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

# English, German, French, Spanish, Italian and Dutch. Any start of three letters or more will do.
_MONTHS = (
    "january januar janner janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
MONTH_NAME = f"(?:{'|'.join(sorted({name[:3] for name in ' '.join(_MONTHS).split()}))})[a-z]*"
_WEEKDAY = re.compile(r"^(mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? +")
_TIME = re.compile(
    r"(,? |t| at )\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt)?([+-]\d\d:?(\d\d)?)?$"
)
_FILLERS = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b")
_SERIAL = re.compile(r"([3-6]\d{4})(\.\d+)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def readings(text: str) -> dict[DateOrder, date]:
    """The date that the text is in each order that fits. A clear spelling fits every order."""
    text = unaccented(text[:80]).strip()
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, _SPREADSHEET_EPOCH + timedelta(int(serial[1])))
    text = _FILLERS.sub("", _TIME.sub("", _WEEKDAY.sub("", text)))
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return {}
    if len(parts[0]) == 4 and parts[0].isdigit():
        return _in_any_order(parts, "ymd")
    if parts[0].isalpha() or parts[1].isalpha():
        return _in_any_order(parts, "mdy" if parts[0].isalpha() else "dmy")
    return {order: day for order in ORDERS if (day := _date(parts, order))}


def _in_any_order(parts: list[str], order: DateOrder) -> dict[DateOrder, date]:
    day = _date(parts, order)
    return dict.fromkeys(ORDERS, day) if day else {}


def _date(parts: list[str], order: DateOrder) -> date | None:
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    with suppress(ValueError, OverflowError):
        full_year = int(year) + (2000 if len(year) == 2 else 0)
        if 1970 <= full_year < 2200:
            return date(full_year, _month(month), int(day))
    return None


def _month(word: str) -> int:
    named = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return named[0] if len(named) == 1 else int(word)


def likely_orders(text: str) -> tuple[DateOrder, ...]:
    """Unless told, nobody means the year by the 26 of 26/01/02 or 26.01.02."""
    return ORDERS if "-" in text else ORDERS[:2]


def spelled(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].split()[0].title()} {day.year}"


def parse_date(text: str, order: DateOrder | None = None) -> date:
    with naming("The date", text):
        allowed = (order,) if order else likely_orders(text)
        days = sorted({day for each, day in readings(text).items() if each in allowed})
        if not days:
            raise BadValue("is not a date such as 2026-01-31")
        if len(days) > 1:
            raise BadValue(f"can mean {' or '.join(map(spelled, days))}; write it as {days[0]}")
        return days[0]
