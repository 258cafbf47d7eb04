"""Every error and warning that reliopt raises on purpose."""


class RelioptError(Exception):
    """Base class. The message is written for the user and needs no traceback."""


class InputError(RelioptError, ValueError):
    """A file, value or option is wrong."""


class OutputError(RelioptError):
    """A file could not be written."""


class UnsupportedError(RelioptError):
    """The input is valid, but this method, licence or installation cannot take it."""


class SolverError(RelioptError):
    """A solver failed while it ran."""


class EngineGaveUp(SolverError):
    """CPLEX ended without an answer that can be trusted. What was found and proven before still holds."""


class RelioptWarning(UserWarning):
    """Something was interpreted or left out in a way that the user should know of."""
