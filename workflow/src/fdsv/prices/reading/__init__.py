"""Files -> rows of symbol, time and prices, whatever the container and the spelling."""
