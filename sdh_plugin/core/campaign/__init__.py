"""Many runs: where they take place, and which are kept."""
