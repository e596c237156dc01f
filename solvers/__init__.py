"""The solvers, and the tools that hold them to account."""
