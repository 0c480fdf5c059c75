"""The dashboard around the pages: the server, and each visitor's shell."""
