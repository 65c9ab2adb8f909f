"""Arrays to arrays: curves, estimators, inference, forecasts and simulation. No files, no plots."""
