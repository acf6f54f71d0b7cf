"""Import the module that the first argument names, and run it."""

import gc
import sys
from importlib import import_module

from sdipt.importing import uncollected

if __name__ == "__main__":
    with uncollected():
        module = import_module(sys.argv.pop(1))
        gc.freeze()
    module.main()
