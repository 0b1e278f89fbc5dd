"""The Alembic environment, which `store.schema` runs."""
