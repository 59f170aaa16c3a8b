"""Flood frequency analysis."""
