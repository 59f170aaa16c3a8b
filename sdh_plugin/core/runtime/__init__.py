"""Running a job: staging, feedback, errors, packages, device probes and memory limits."""
