"""One problem for many values of its parameters. docs/families.md describes the methods."""
