# Beyond the article: the split estimator and the model checks.

# Files of further rows for estimates.csv.
SPLIT_ESTIMATES = []
