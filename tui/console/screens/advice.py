"""The readers advise options of the command line. In the console, those are fields of a form."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from engine.errors import InputError

Wordings = Sequence[tuple[str, str]]

_DECIMAL = r"([Gg])ive --decimal point or --decimal comma"
_ENCODING = r"([Gg])ive (the right )?--encoding"

IN_THE_WIZARD: Wordings = (
    (r"([Gg])ive --(capacity|floor|depot|matrix)", r"\1ive the \2 above"),
    (r"(with|to) --(floor|depot)", r"\1 the \2 above"),
    (r"(unless )--depot", r"\1the depot above"),
    (r"--depot", "The depot"),
    (r" \(--matrix\)", " above"),
    (r"(with )?--column HEADER=\w+|with --sheet", "under Columns"),
    (_DECIMAL, r"\1ive the decimal mark under Columns"),
    (_ENCODING, r"\1ive the code page under Columns"),
)
IN_A_FORM: Wordings = (
    (_DECIMAL, r"\1ive the decimal mark above"),
    (r"Give --day-first or --month-first", "Choose their order under Dates"),
    (r"use --skip-unknown", "choose Skip unknown ids"),
    (r"with --column HEADER=(\w+)", r"with the header \1"),
    (r"Choose (another|a sheet) with --sheet", "To read another sheet, save it by itself"),
    (r"Give (the right )?--encoding", "Save the file as UTF-8"),
    (r"give --encoding", "save the file as UTF-8"),
    (r" \(--floor\)", ""),
)
IN_A_PASTE: Wordings = ((_DECIMAL, "Write it without a thousands mark"), *IN_A_FORM)


def reworded(message: str, wordings: Wordings = IN_A_FORM) -> str:
    for option, words in wordings:
        message = re.sub(option, words, message)
    return message


@contextmanager
def worded_for_forms(wordings: Wordings = IN_A_FORM) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(reworded(error.message, wordings), error.title) from None
