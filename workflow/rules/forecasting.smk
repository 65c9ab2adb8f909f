# Beyond the article: forecasts and their evaluation.
