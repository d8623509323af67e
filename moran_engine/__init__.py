"""The mathematics of Moran, on arrays."""
