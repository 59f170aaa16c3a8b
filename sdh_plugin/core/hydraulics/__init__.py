"""A site's 2D model: building it, running it, and checking and writing its results."""
