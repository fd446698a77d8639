"""Places, by the names, codes and groups that people use for them."""
