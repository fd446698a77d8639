"""The `gravida` command."""
