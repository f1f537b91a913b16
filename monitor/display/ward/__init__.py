"""Several beds in one window: their grid, and the central station."""
