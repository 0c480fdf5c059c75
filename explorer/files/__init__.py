"""Numbers to files and back: tables, matrices, problem files and the gallery."""
