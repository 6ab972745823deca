"""Typing mistakes: how grave one is, and which known words a typed one may stand for."""

from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

_VOWELS = frozenset("aeiouy")
_SHORTEST_WITH_TWO = 8
_END = 3  # letters; one mistake leaves the first or the last of a long word as they are


def mistakes(typed: str, word: str) -> int | None:
    """None if there are too many for a word of that length."""
    most = _most_mistakes(max(len(typed), len(word)))
    if abs(len(typed) - len(word)) > most:
        return None
    count = OSA.distance(typed, word, score_cutoff=most)
    return count if count <= most else None


def _most_mistakes(letters: int) -> int:
    return 0 if letters < 3 else 1 if letters < _SHORTEST_WITH_TWO else 2


def is_slip(typed: str, word: str) -> bool:
    """Of words one mistake apart: whether it is of a kind that hardly ever makes another name.

    Berg and Burg, Lerchen and Lärchen, Garden and Gardens are all names. Gadren is none.
    """
    at = next((i for i, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), None)
    short, long = sorted((typed, word), key=len)
    at = len(short) if at is None else at
    if at == 0 or len(word) < 5:
        return False
    if len(short) < len(long):
        is_doubled = long[at] == long[at - 1]
        return is_doubled or (len(word) >= 6 and at < len(short))
    if typed[at + 1 :] != word[at + 1 :]:  # two letters changed places
        return True
    return len(word) >= 7 and at < len(word) - 1 and not {typed[at], word[at]} <= _VOWELS


class Lexicon:
    def __init__(self, words: Iterable[str]) -> None:
        self.words = frozenset(words)
        self._by_end: dict[tuple[str, str], list[str]] = {}
        for word in sorted(self.words):
            if word.isalpha():
                for end in {*_ends(word, _END), *(_ends(word, 1) if len(word) <= 7 else ())}:
                    self._by_end.setdefault(end, []).append(word)

    def like(self, typed: str) -> list[str]:
        """The word itself, if it is known, and those that are a mistake or two from it."""
        found = {typed: None} if typed in self.words else {}
        most = _most_mistakes(len(typed) + 1)
        for end in _ends(typed, _END if len(typed) > 6 else 1) if most else ():
            alike = process.extract(
                typed, self._by_end.get(end, ()), scorer=OSA.distance, score_cutoff=most, limit=30
            )
            found |= {word: None for word, _, _ in alike if mistakes(typed, word) is not None}
        return list(found)


def _ends(word: str, letters: int) -> tuple[tuple[str, str], tuple[str, str]]:
    return (word[:letters], ""), ("", word[-letters:])
