"""Errors whose message is written for the user, and is shown without a traceback."""


class RtflowError(Exception):
    """Any failure that rtflow can explain."""


class InputError(RtflowError, ValueError):
    """A file, option or setting that cannot be used as given."""


class FitError(RtflowError):
    """A fit or a validation whose result must not be trusted."""
