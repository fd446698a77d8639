"""The run folder: what it holds, and how each file is written and read."""
