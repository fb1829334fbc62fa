"""NumPy's .npy files. Only plain numbers are read, so nothing is ever unpickled."""

import io
import math

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .request import Request


def is_npy(content: bytes) -> bool:
    return content.startswith(npy.MAGIC_PREFIX)


def read_npy(content: bytes, request: Request) -> NDArray:
    request.check_no_variable()
    file = io.BytesIO(content)
    try:
        major, _ = npy.read_magic(file)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    except Exception:  # the header is Python source, and fails in as many ways
        raise ValueError("the .npy header is damaged or cut short; save the file again") from None
    if dtype.kind not in "biufc":
        raise ValueError(f"the .npy file holds {dtype.name} values; save an array of plain numbers")
    request.check_shape(shape)
    data = file.read()
    if len(data) != math.prod(shape) * dtype.itemsize:
        raise ValueError("the .npy file is not as long as its header says; save it again")
    return np.frombuffer(data, dtype)
