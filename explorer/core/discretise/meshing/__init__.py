"""Where a mesh needs breaks, and where an infinite interval is cut."""
