"""What a phone should dial for the text of a cell. In doubt, nothing: a wrong number is worse."""

import re

_BETWEEN_NUMBERS = re.compile(r"(\s*[/,;|]\s*|\s+(?:or|oder|ou)\s+|\s{2,}|(?<=\d)\s+(?=\+))")
_ONE_NUMBER = re.compile(r"\(?\+?[\d .()-]+", re.ASCII)
_FEWEST_DIGITS, _FEWEST_AMONG_SEVERAL = 5, 7
_MOST_AT_HOME, _MOST_WITH_COUNTRY = 12, 14  # more are two numbers with only a space between


def dialled_parts(text: str) -> list[tuple[str, str | None]]:
    """The text in parts, each with the number to dial if it is one."""
    parts = _BETWEEN_NUMBERS.split(text)
    numbers = [_dialled(part) for part in parts[::2]]
    if len(numbers) > 1 and not all(_is_whole(number, numbers[0]) for number in numbers):
        return [(text, None)]
    return [(part, None if at % 2 else numbers[at // 2]) for at, part in enumerate(parts)]


def _dialled(text: str) -> str | None:
    if not _ONE_NUMBER.fullmatch(text):
        return None
    country = re.match(r"\(?(\+|00)", text)
    # After a country's code, (0) is what is dialled only within that country.
    rest = text[country.end() :].replace("(0)", "") if country else text
    digits = re.sub(r"\D", "", rest)
    if not _FEWEST_DIGITS <= len(digits) <= (_MOST_WITH_COUNTRY if country else _MOST_AT_HOME):
        return None
    return country[1] + digits if country else digits


def _is_whole(number: str | None, first: str | None) -> bool:
    """In 030/1234567 and in 030 1234567 / 1234568, the slash does not part two whole numbers."""
    if number is None or first is None or len(number) < _FEWEST_AMONG_SEVERAL:
        return False
    return number.startswith(("0", "+")) or len(number) == len(first)
