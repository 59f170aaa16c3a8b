"""Reservoirs: routing, sizing and dam risk."""
