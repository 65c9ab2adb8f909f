"""Tidy tables to LaTeX, HTML and figures. Nothing here computes a statistic."""
