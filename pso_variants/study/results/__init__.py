"""Runs from any source, put on one footing."""
