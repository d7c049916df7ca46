"""Reads a file once with pandas or scikit-learn, at their default settings.

Usage: peer.py pandas|sklearn FILE. Prints the seconds taken, and the growth of
the resident memory in bytes, which is 0 on systems other than Linux.
"""

import sys
import time


def memory_status(field):
    try:
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) << 10 for line in status if line.startswith(field))
    except OSError:
        return 0


module, path = sys.argv[1:]
if module == "pandas":
    from pandas import read_csv as read
else:
    from sklearn.datasets import load_svmlight_file as read

before, start = memory_status("VmRSS:"), time.perf_counter()
data = read(path)
print(time.perf_counter() - start, memory_status("VmHWM:") - before)
