"""The frame of every HTML page. It may load nothing and run nothing."""

import html
from collections.abc import Sequence

from store.text import clean


def text(value: str) -> str:
    return html.escape(clean(value))


def document(title: str, style: str, body: Sequence[str]) -> str:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
        f"<title>{text(title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        *body,
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)
