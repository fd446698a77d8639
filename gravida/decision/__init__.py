"""From a run's arms and a set of prices to what should be bought, for whom and where."""
