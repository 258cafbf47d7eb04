"""The sizes past which input is refused. docs/reference/limits.md states them for users."""

MAX_FILE_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_LINKS = 2_000_000
MAX_NODES = 2_000_001
MAX_PAIRS = 2_000_000  # of traffic: all pairs of 2,000 nodes
MAX_LINES = 2_100_000  # in formats with one link per line
MAX_VALUES = 50_000_000  # in JSON, XML and GML, where even an empty one takes memory
MAX_NESTING = 64
MAX_COLUMNS = 1_000
MAX_MAGNITUDE = 1e100  # of costs and coefficients, so that no sum or product overflows
MAX_WIDTH = 15  # of a sweep that keeps all states; one more node would triple the billions that it may have
