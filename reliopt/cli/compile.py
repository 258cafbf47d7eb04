"""reliopt compile"""

from ..checks import counted
from ..plotting.style import printable
from .terminal import emit


def compile() -> None:
    """Compile all kernels now, so that no later run waits. An install from a wheel has them already.

    The code goes into the package's own folder, or into NUMBA_CACHE_DIR if that is set. It serves every machine
    with the same Python, numba and family of processors.
    """
    from ..runtime.compiling.ahead import compile_all

    folders, count = compile_all()
    done = f"Compiled {counted(count, 'kernel')}" if count else "Nothing is left to compile"
    emit(printable(f"{done}. The code is in {' and '.join(map(str, folders))}"))
