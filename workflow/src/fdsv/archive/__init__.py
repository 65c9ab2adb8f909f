"""The replication archive: packing it, redrawing from it, and checking a rerun against it."""
