"""The package's version, and the version of each format that it stores."""

__version__ = "0.3.0"

PROBLEM_FORMAT = 3  # a problem is written in the lowest version that holds it
RESULT_FORMAT = 1
BATCH_FORMAT = 1
