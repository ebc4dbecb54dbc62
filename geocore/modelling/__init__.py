"""Models of the ground: inversions, equivalent sources, sections, and the floors of basins."""
