"""Target shapes for the outer boundary: polygons, the disk and arbitrary curves (section 6)."""
