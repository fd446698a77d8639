"""Faults at random moments of a run. See docs/service.md."""
