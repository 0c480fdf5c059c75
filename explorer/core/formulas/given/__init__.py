"""Functions that the user supplies, and not as text."""
