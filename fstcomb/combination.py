"""The module names by which a ``Model`` that release 0.1 pickled finds its classes."""

import sys

from fstcomb.model import model, options

sys.modules.update({f"{__name__}.model": model, f"{__name__}.options": options})
