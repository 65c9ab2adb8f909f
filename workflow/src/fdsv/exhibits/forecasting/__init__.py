"""Exhibits of the forecasting stage."""
