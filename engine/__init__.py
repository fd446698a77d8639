"""The model: NumPy arrays in, arrays out. docs/model.md has the same sections as these files."""

# Raise this whenever a change here, or in how draws are sampled, changes any number of any run.
RESULT_VERSION = 2
# From the same drawn values, runs since this version have the same women and the same tables.
SAME_WOMEN_SINCE = 1
