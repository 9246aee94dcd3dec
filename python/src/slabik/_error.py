"""The package's exception and its warning."""


class SlabikError(Exception):
    """Data is damaged or cut, an option is wrong, or a limit is passed. The message says where."""

    __module__ = "slabik"


class SlabikWarning(UserWarning):
    """Something is missing from an answer, or a name seems to be misspelt."""

    __module__ = "slabik"
