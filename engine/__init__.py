"""The model: NumPy arrays in, arrays out. docs/model.md has the same sections as these files."""

# Raise this whenever a change here, in the inputs or in their draws changes any number of any run.
RESULT_VERSION = 3
# From the same stored inputs, runs since this version have the same draws and results.
SAME_RESULTS_SINCE = 2
# From the same drawn values, runs since this version have the same women and the same tables.
SAME_WOMEN_SINCE = 1
