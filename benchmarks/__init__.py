"""Generators, measured runs and reports."""
