"""The split estimator and its checks, which allow for the noise in log Q. They are not in the article."""
