"""Files to clean daily price grids: formats, clocks, calendars and the five rules."""
