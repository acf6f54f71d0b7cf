"""Import the module that the first argument names, and run it. Imports make many objects and no garbage."""

import gc
import sys
from importlib import import_module

if __name__ == "__main__":
    gc.disable()
    module = import_module(sys.argv.pop(1))
    gc.freeze()
    gc.enable()
    module.main()
