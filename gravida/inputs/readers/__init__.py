"""One reader for each form of input file. Each turns its file into `Figure`s."""
