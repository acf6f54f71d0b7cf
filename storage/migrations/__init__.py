"""Alembic migrations. `Database` applies them on opening."""
