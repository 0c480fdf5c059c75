"""Measured data as functions. docs/data.md describes how they are read and interpolated."""
