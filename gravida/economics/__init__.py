"""The arithmetic of health economics, on plain arrays. A larger effect is always better."""
