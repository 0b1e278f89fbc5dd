"""Running jobs: in Celery's pool, or in the embedded service's own."""

from worker.processes import use_one_thread, use_system_allocator

# Here, since `celery -A` imports this package, and NumPy with it, by a way that passes no command of ours.
use_one_thread()
use_system_allocator()
