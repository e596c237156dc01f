"""Least solutions of inclusion constraints, fast and cross-checked."""
