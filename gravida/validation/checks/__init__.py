"""The checks, by topic. Each module ends with its table of them."""
