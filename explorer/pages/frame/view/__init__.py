"""A page on screen, in the dashboard or in a notebook."""
