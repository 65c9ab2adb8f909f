"""What the split stage publishes."""

from fdsv.exhibits.exhibit import Stage

SPLIT = Stage("split", "The split estimator and model checks", exhibits=(), data=(), notebooks=(), ours=True)
