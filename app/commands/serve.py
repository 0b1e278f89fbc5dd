"""`ebas serve`."""

import logging
import signal
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from app.api.main import create_api
from app.api.service import JobService
from app.commands.environment import service_environment
from app.commands.errors import CommandError

logger = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    def __init__(self, service: JobService) -> None:
        super().__init__(uvicorn.Config(create_api(service), log_config=None, timeout_graceful_shutdown=5))
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.watcher.close()
        await super().shutdown(sockets)


def run_service(host: str, port: int, on_listening: Callable[[str], None] = lambda url: None) -> None:
    """Serve until SIGINT or SIGTERM."""
    # Uvicorn raises the signal again once it has stopped. As an exception, it unwinds and stops the workers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), service_environment() as settings, _listen(host, port) as listener:
        service = JobService(settings)
        with service.running():
            url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
            mode = "jobs go to the broker" if settings.broker_url else "with local workers"
            logger.info("Serving on %s (%s)", url, mode)
            on_listening(url)
            _Server(service).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Bind before anything else starts, so that a port in use costs nothing."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise CommandError(f"Cannot listen on {host} port {port}: {error.strerror}.", status=1) from None
    # Connections inherit this. Without it, a reply's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
