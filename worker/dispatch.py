"""How the API reaches its workers, whichever kind they are."""

from typing import Protocol

from sqlalchemy import Engine

from worker.settings import Settings


class Dispatcher(Protocol):
    def start(self) -> None: ...

    def stop(self) -> None: ...

    def announce(self, jobs: int) -> None:
        """Tell of so many committed jobs. It never raises or waits for long; see `recover`."""

    def recover(self) -> None:
        """Send lost messages again, or start again the local workers if they have gone."""

    def problem(self) -> str | None:
        """Why jobs cannot be delivered now, if they cannot."""


def make_dispatcher(settings: Settings, engine: Engine) -> Dispatcher:
    # Imported here so that the embedded service does not pay for Celery.
    if settings.broker_url:
        from worker.broker import BrokerDispatcher

        return BrokerDispatcher(settings, engine)
    from worker.local import LocalDispatcher

    return LocalDispatcher(settings)
