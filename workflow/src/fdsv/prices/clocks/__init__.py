"""What the times of a file mean: their zone, the length of a bar, and which end of it is stamped."""
