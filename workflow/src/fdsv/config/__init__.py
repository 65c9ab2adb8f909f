"""Every setting of the workflow: the one source of defaults, validation and documentation."""
