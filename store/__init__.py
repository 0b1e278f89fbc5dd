"""The tables, every query, and the state machine of a job."""
