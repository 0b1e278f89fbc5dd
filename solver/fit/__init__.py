"""The search for the lowest χ²."""
