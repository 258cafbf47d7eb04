"""From a kernel's Python function to machine code. A wheel brings that code along; a checkout compiles it once.

- `source` is the function with all that it uses, and `signature` the types that its annotations stand for;
- `metering` has the function count its work;
- `target` says what the code is made for: a family of processors, a Python and a numba;
- `machine_code` has numba compile one kernel, and turns the result into bytes and back;
- `store` keeps those bytes, each under a name that says what they were made from and for;
- `ahead` compiles all that the store lacks, in a `worker` on each core, and shows a `bar`;
- `probe` first tries the whole way on a kernel whose answer is known.
"""
