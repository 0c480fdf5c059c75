"""A problem as it was posed: trees, a domain and the values of its scalars."""
