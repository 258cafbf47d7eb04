"""The package's version, and the version of each format that it stores."""

__version__ = "0.2.0"

PROBLEM_FORMAT = 2  # a problem that needs nothing of version 2 is still written as version 1
RESULT_FORMAT = 1
BATCH_FORMAT = 1
