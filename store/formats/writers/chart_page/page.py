"""The page, and its parts other than charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Protocol

from store.formats.writers.html_document import document, text
from store.text.tabular import Table

_ROOMY_COLUMNS = 12  # more need smaller type on paper


class Part(Protocol):
    def html(self) -> str: ...


@dataclass(frozen=True)
class Heading:
    words: str

    def html(self) -> str:
        return f"<h2>{text(self.words)}</h2>"


@dataclass(frozen=True)
class Note:
    words: str
    strong: bool = False

    def html(self) -> str:
        return f'<p class="{"strong" if self.strong else "note"}">{text(self.words)}</p>'


@dataclass(frozen=True)
class Totals:
    figures: Sequence[tuple[str, str]]

    def html(self) -> str:
        tiles = (f"<div><dt>{text(a)}</dt><dd>{text(b)}</dd></div>" for a, b in self.figures)
        return f"<dl>{''.join(tiles)}</dl>"


@dataclass(frozen=True)
class Listing:
    table: Table

    def html(self) -> str:
        columns = self.table.columns
        kinds = ["figure" if column.format else "words" for column in columns]
        kinds[0] = "key"

        def row(tag: str, cells: Sequence[str]) -> str:
            own = zip(kinds, map(text, cells), strict=True)
            return (
                "<tr>" + "".join(f'<{tag} class="{k}">{cell}</{tag}>' for k, cell in own) + "</tr>"
            )

        size = "roomy" if len(columns) <= _ROOMY_COLUMNS else "dense"
        head = f'<table class="{size}"><thead>{row("th", self.table.headings())}</thead><tbody>'
        return "\n".join([head, *(row("td", c) for c in self.table.cells()), "</tbody></table>"])


def page_html(title: str, subtitle: str, parts: Sequence[Part]) -> str:
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    body = [f"<header><h1>{text(title)}</h1><p>{text(subtitle)}</p></header>"]
    return document(title, style, [*body, *(part.html() for part in parts)])
