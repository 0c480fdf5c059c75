"""The results of problems in two variables."""
