"""Checks that instances and scenarios share: their names, and who edited them first."""

from engine.errors import InputError
from store.errors import ConflictError
from store.identity import storable

MAX_NAME = 200


def checked_name(name: str, what: str) -> str:
    """A name has to be typed on a command line, and to fit on one line of a screen."""
    name = storable(name).strip()
    if not name:
        raise InputError(f"The {what} needs a name.")
    if len(name) > MAX_NAME:
        raise InputError(f"The {what}'s name has {len(name):,} letters; the limit is {MAX_NAME}.")
    if any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
        raise InputError(f"The {what}'s name cannot hold line breaks or control characters.")
    return name


def refuse_stale_edit(name: str, based_on: int | None, latest: int, user: str) -> None:
    """`based_on` is the version that the editor saw: 0 for none, None for whichever."""
    if based_on is None or based_on == latest:
        return
    if based_on == 0:
        raise ConflictError(f"The name {name} is taken. Choose another.", "That name is taken")
    raise ConflictError(
        f"{user} stored version {latest} of {name} while you were editing version {based_on}. "
        "Nothing was overwritten. Open it again and repeat your change."
    )


def overtaken(subject: str, label: str, user: str) -> ConflictError:
    return ConflictError(
        f"Nothing was saved: {subject} was changed meanwhile (the latest is {label}, by {user}). "
        "Look at that version, then edit again."
    )
