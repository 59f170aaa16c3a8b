"""Plane geometry, what a CRS measures in, and points on rivers."""
