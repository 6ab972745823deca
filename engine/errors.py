"""The errors that people read: each has a title and a message that names the cause."""


class MilkrunError(Exception):
    """Something failed. Commands exit with 1; the console shows a dialog."""

    title = "That did not work"

    def __init__(self, message: str, title: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        if title is not None:
            self.title = title


class InputError(MilkrunError):
    """The user's input is at fault. Commands exit with 2."""

    title = "Please check the input"


class PlanCheckError(MilkrunError):
    """A plan broke a rule, so it is neither shown nor stored."""

    title = "The plan failed its check"
