"""The figures that a run uses: the built-in ones, with users' files laid over them."""
