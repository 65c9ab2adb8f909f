"""The exhibits of the article, and of our comparison with it."""
