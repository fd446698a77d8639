"""From totals to the summary: its measures and their statistics."""
