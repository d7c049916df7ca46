"""Reads a file once with one of Python's usual readers, at its default settings.

Usage: peer.py MODULE FILE, where MODULE is the one that decodes the file. Prints the
seconds taken, and the growth of the resident memory in bytes, which is 0 on systems
other than Linux.
"""

import importlib
import sys
import time

READERS = {
    "pandas": ("pandas", "read_csv"),
    "sklearn": ("sklearn.datasets", "load_svmlight_file"),
    "pyarrow": ("pyarrow.parquet", "read_table"),
    "openpyxl": ("pandas", "read_excel"),
    "scipy": ("scipy.sparse", "load_npz"),
}


def memory_status(field: str) -> int:
    try:
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) << 10 for line in status if line.startswith(field))
    except OSError:
        return 0


module, path = sys.argv[1:]
importlib.import_module(module)
home, name = READERS[module]
read = getattr(importlib.import_module(home), name)
if module == "pyarrow":
    importlib.import_module("pyarrow.dataset")  # or the first read would

before, start = memory_status("VmRSS:"), time.perf_counter()
data = read(path)
print(time.perf_counter() - start, memory_status("VmHWM:") - before)
