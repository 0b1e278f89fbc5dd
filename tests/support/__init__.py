"""Servers, processes and sample data for the tests."""
