"""The errors that a user can cause."""


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the remedy."""


class InexactError(InputError, TypeError):
    """A float was given where an exact number is needed."""


class UnknownOptionError(InputError, TypeError):
    """A keyword names no option."""


class FileError(InputError, OSError):
    """A file or a folder cannot be read or written."""


class KindError(InputError, TypeError):
    """An object of the wrong kind was given."""
