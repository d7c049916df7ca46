"""The types and functions of capi/sqrtreg.h, which documents them."""

import ctypes
import sys
from ctypes import POINTER, Structure, c_char_p, c_double, c_int32, c_int64, c_void_p, py_object
from functools import cache
from pathlib import Path

import numpy as np

ABI = 1
TYPES: dict[np.dtype[np.generic], int] = {
    np.dtype(np.float64): 1,
    np.dtype(np.float32): 2,
    np.dtype(np.int64): 3,
    np.dtype(np.int32): 4,
}
ROW_MAJOR, COLUMN_MAJOR, CSC, CSR = range(1, 5)
OK, STOPPED, BAD_INPUT, FAILED, FORKED, TOO_LARGE = range(6)
TERM = np.dtype([("index", np.int64), ("value", np.float64), ("effect", np.float64)])


class Array(Structure):
    _fields_ = (("data", c_void_p), ("length", c_int64), ("type", c_int32))


class Matrix(Structure):
    _fields_ = (
        ("layout", c_int32),
        ("rows", c_int64),
        ("columns", c_int64),
        ("values", Array),
        ("indices", Array),
        ("starts", Array),
    )


class Rows(Structure):
    _fields_ = (("x", Matrix), ("y", Array), ("weights", Array))


class Split(Structure):
    _fields_ = (("train", Array), ("test", Array))


class Progress(Structure):
    _fields_ = (("done", c_int64), ("total", c_int64), ("lam", c_double))


Monitor = ctypes.CFUNCTYPE(c_int32, py_object, POINTER(Progress))


class Problem(Structure):
    _fields_ = (
        ("data", Rows),
        ("options", c_char_p),
        ("penalty_factors", Array),
        ("slope_weights", Array),
        ("groups", Array),
        ("cluster", Array),
        ("fold_by", Array),
        ("fold_labels", Array),
        ("splits", POINTER(Split)),
        ("split_count", c_int64),
        ("validation", POINTER(Rows)),
        ("monitor", Monitor),
        ("context", py_object),
    )


class Model(Structure):
    _fields_ = (
        ("inputs", c_int64),
        ("degree", c_int64),
        ("columns", c_int64),
        ("lam", c_double),
        ("intercept", c_double),
        ("terms", c_void_p),
        ("term_count", c_int64),
        ("names", c_char_p),
        ("details", c_char_p),
    )


class Column(Structure):
    _fields_ = (("name", c_char_p), ("values", Array), ("texts", c_char_p), ("skip", c_char_p))


class Table(Structure):
    _fields_ = (
        ("rows", c_int64),
        ("columns", POINTER(Column)),
        ("column_count", c_int64),
        ("options", c_char_p),
        ("model", POINTER(Model)),
        ("monitor", Monitor),
        ("context", py_object),
    )


class Result(Structure):
    _fields_ = (
        ("code", c_int32),
        ("message", c_char_p),
        ("report", c_char_p),
        ("models", POINTER(Model)),
        ("model_count", c_int64),
        ("predictions", c_void_p),
        ("prediction_count", c_int64),
    )


CALLS: dict[str, tuple[type, ...]] = {
    "fit": (POINTER(Problem),),
    "path": (POINTER(Problem),),
    "cross_validate": (POINTER(Problem),),
    "fit_each": (POINTER(Problem),),
    "cross_validate_each": (POINTER(Problem),),
    "infer": (POINTER(Problem),),
    "infer_panel": (POINTER(Problem), POINTER(Array), POINTER(Array)),
    "predict": (POINTER(Model), POINTER(Matrix)),
    "predict_table": (POINTER(Model), c_char_p),
    "half_width": (POINTER(Model), c_double),
    "read_table": (POINTER(Table), POINTER(Matrix)),
    "private_column_names": (c_char_p,),  # of capi/entry.c
    "save": (POINTER(Model),),
    "load": (c_char_p,),
}


@cache
def library() -> ctypes.CDLL:
    """Loads the library at its first use, so that a process which has only imported the package may still fork."""
    file = Path(__file__).with_name("libsqrtreg" + {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so"))
    if not file.exists():
        raise ImportError(f"{file} is missing: install the package with pip, which builds it")
    loaded = ctypes.CDLL(str(file))  # a CDLL releases the GIL during each call
    if loaded.sqrtreg_abi() != ABI:
        raise ImportError(f"{file} is of another version of sqrtreg: install the package again")
    for name, arguments in CALLS.items():
        function = getattr(loaded, "sqrtreg_" + name)
        function.argtypes, function.restype = arguments, POINTER(Result)
    loaded.sqrtreg_free.argtypes, loaded.sqrtreg_free.restype = (POINTER(Result),), None
    return loaded
