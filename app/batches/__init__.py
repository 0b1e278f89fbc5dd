"""From an uploaded batch to its jobs."""
