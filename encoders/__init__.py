"""Translations of a system for other tools, and of their answers back. Nothing here runs a tool."""
