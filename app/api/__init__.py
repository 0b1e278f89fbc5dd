"""The HTTP API: thin routes over `JobService`."""
