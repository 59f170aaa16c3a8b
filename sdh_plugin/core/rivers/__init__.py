"""The river at a click, reaches, networks and drained areas."""
