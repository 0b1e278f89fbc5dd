"""Celery's configuration, for the workers and for those who send them messages."""

from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl, urlencode

from celery import Celery
from celery.app.amqp import AMQP
from kombu import Connection

from worker.settings import Settings

# Workers of 0.1.0 listen on "ebas". One that was left running would swallow the messages, and take no job.
QUEUE = "ebas.jobs"
TASK = "ebas.solve"
# A worker that stops while the broker is silent waits this long several times over.
_TIMEOUT_SECONDS = 2.0
_ADVICE_ON_CERTIFICATES = (
    " To trust a private authority, add ?ssl_ca_certs=/path/to/ca.pem to EBAS_BROKER_URL; to accept any "
    "certificate, add ?ssl_cert_reqs=none."
)


class _ImpatientConnection(Connection):  # type: ignore[misc]
    """Celery would try for ever to publish a heartbeat or a reply, and meanwhile not even act on SIGTERM."""

    def ensure(self, *arguments: Any, **policy: Any) -> Any:
        return super().ensure(*arguments, **policy | {"max_retries": 0})


class _Amqp(AMQP):  # type: ignore[misc]
    Connection = _ImpatientConnection


def make_celery(get_settings: Callable[[], Settings], **transport_options: object) -> Celery:
    """`get_settings` is called when Celery first needs its configuration."""
    celery = Celery("ebas", amqp=_Amqp, set_as_current=False)
    celery.add_defaults(lambda: _configuration(get_settings(), transport_options))
    return celery


def _configuration(settings: Settings, transport_options: dict[str, object]) -> dict[str, object]:
    url = _verifying(settings.broker_url or "")
    return {
        "broker_read_url": url,
        "broker_write_url": url,
        "broker_transport_options": {
            # A lost message does no harm, and a Redis that is full could not keep a record of it.
            "ack_emulation": False,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            # A connection that has gone silent, as after a failover, is replaced within twice this time.
            "health_check_interval": 5,
            "max_retries": 0,
            **transport_options,
        },
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_channel_error_retry": True,  # A full Redis refuses to declare the queue.
        "task_default_queue": QUEUE,
        "task_ignore_result": True,
        "task_acks_late": False,
        "worker_concurrency": settings.workers,
        # A busy worker leaves the messages to those that are free.
        "worker_disable_prefetch": True,
        # This quietens a warning. It spares tasks that are acknowledged early, so a fit outlives the broker.
        "worker_cancel_long_running_tasks_on_connection_loss": True,
        "worker_enable_prefetch_count_reduction": False,
        "worker_detect_quorum_queues": False,
    }


def describe_failure(error: Exception) -> str:
    return str(error) + _ADVICE_ON_CERTIFICATES * ("certificate" in str(error).lower())


def _verifying(url: str) -> str:
    """Left to itself, Kombu accepts any certificate."""
    if not url.startswith("rediss://"):
        return url
    address, _, query = url.partition("?")
    asked = dict(parse_qsl(query))
    # Kombu takes a word that it does not know for no verification.
    is_lax = asked.pop("ssl_cert_reqs", "").lower() in ("none", "cert_none")
    checks = {"ssl_cert_reqs": "none" if is_lax else "required", "ssl_check_hostname": str(not is_lax)}
    return f"{address}?{urlencode(checks | asked)}"
