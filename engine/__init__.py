"""The model: NumPy arrays in, arrays out. docs/model.md has the same sections as these files."""

# Raise this whenever a change here, or in how draws are sampled, changes any number of any run.
RESULT_VERSION = 1
