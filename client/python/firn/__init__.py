"""Firn from Python: run a study, and get its results, fits and figures. Start with `connect`."""
from ._data import Data
from ._figure import Figure
from ._frames import handy
from ._lab import Lab, connect
from ._machine import Exports
from ._scan import scan
from ._study import Study
from ._submission import Plan
from .errors import Denied, Error, Exhausted, InputError, NotFound, Unavailable, Unfinished

__all__ = ["Data", "Denied", "Error", "Exhausted", "Exports", "Figure", "InputError", "Lab", "NotFound", "Plan",
           "Study", "Unavailable", "Unfinished", "connect", "handy", "scan"]
