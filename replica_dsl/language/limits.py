"""The sizes beyond which a file is refused."""

MOST_VERTICES = 2_000_000
MOST_SETTINGS = 100_000
MOST_DEMANDS = 10_000_000  # vertices × objects, for solving alone: an answer has a row for each, of about 500 bytes
MOST_BYTES = 256 * 2**20
DEEPEST_BRACES = 1_000
LARGEST_EXPONENT = 15
LONGEST_NAME = 1_000
MOST_ERRORS = 10_000

TOO_LARGE = f"the file is over the limit of {MOST_BYTES // 2**20} MB"
