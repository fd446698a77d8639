"""Checks of a run against targets that are worked out from its inputs, apart from the engine."""
