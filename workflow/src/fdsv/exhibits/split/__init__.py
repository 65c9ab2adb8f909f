"""Exhibits of the split stage."""
