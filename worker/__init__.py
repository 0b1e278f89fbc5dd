"""Running jobs: one job function, under Celery or a local pool, and the recovery of stalled jobs."""
