"""The kinds of array that kernels take. A kernel is compiled ahead, for exactly the types that it is annotated with."""

from typing import Annotated

import numpy as np

Floats = Annotated[np.ndarray, "float64", 1]
Ints = Annotated[np.ndarray, "int64", 1]
Ints32 = Annotated[np.ndarray, "int32", 1]
Bytes = Annotated[np.ndarray, "uint8", 1]
Bools = Annotated[np.ndarray, "bool", 1]

FloatTable = Annotated[np.ndarray, "float64", 2]
IntTable = Annotated[np.ndarray, "int64", 2]
Int32Table = Annotated[np.ndarray, "int32", 2]
Int16Table = Annotated[np.ndarray, "int16", 2]
ByteTable = Annotated[np.ndarray, "uint8", 2]
BoolTable = Annotated[np.ndarray, "bool", 2]
