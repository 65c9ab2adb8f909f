"""What the Snakefile needs to plan a run, and to open and close it. It reads no price."""
