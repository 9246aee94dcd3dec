"""Telling the user of something that is no error."""

import sys
import warnings
from types import FrameType

from ._error import SlabikWarning


def warn(message: str) -> None:
    """Python shows a warning once for each place, so it is ascribed to the caller of the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    # That of distributed does the same, and from a worker it also reaches the client.
    getattr(sys.modules.get("distributed"), "warn", warnings.warn)(message, SlabikWarning, stacklevel=level)
