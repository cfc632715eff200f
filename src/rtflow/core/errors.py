"""Errors whose message is written for the user, and is shown without a traceback."""


class RtflowError(Exception):
    """Any failure that rtflow can explain."""


class InputError(RtflowError, ValueError):
    """A file, option or setting that cannot be used as given."""


class Unsettled(InputError):
    """A file that needs more options. `flags` are the likeliest, and `command` reads the file with them."""

    def __init__(self, text: str, flags: list[str], command: str) -> None:
        super().__init__(text, flags, command)
        self.text, self.flags, self.command = text, flags, command

    def __str__(self) -> str:
        return f"{self.text}\nCheck the likeliest answers, and run:\n  {self.command}"


class FitError(RtflowError):
    """A fit or a validation whose result must not be trusted."""
