"""A run folder, and the steps that fill it: start, simulate in batches, aggregate."""
