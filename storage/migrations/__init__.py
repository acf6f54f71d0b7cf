"""Alembic's environment and the migrations. They import nothing of sdipt, so that none changes once released."""
