"""The DTM: reading it, editing it and coarsening it."""
