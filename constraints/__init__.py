"""Constraint systems, their solutions, and the files that hold them."""
