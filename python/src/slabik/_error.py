"""The package's one exception."""


class SlabikError(Exception):
    """Data is damaged or cut, an option is wrong, or a limit is passed. The message says where."""

    __module__ = "slabik"
