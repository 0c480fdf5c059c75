"""The numbers behind each picture, as frozen dataclasses of arrays."""
