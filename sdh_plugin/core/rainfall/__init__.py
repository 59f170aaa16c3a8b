"""Storms, losses and a catchment's response."""
