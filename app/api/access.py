"""Who may use the service: the holders of its keys; or, with no keys, programs and pages on this machine."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.problems import ProblemError, response_to
from worker.settings import Settings

# These hold nothing of any user's.
OPEN_PATHS = re.compile(r"/(healthz|readyz|docs|openapi\.json|page/.*|)")
_HEALTH = ("/healthz", "/readyz")


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


class Gate:
    """Refuses a request before its body is read, or else sets `request.state.owner`."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._keys = [(_digest(secret), owner) for secret, owner in settings.owners_by_secret.items()]
        self._hosts = {host.strip().lower() for host in settings.allowed_hosts.split(",")} - {""}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            try:
                owner = (
                    self._key_holder(scope["path"], headers)
                    if self._keys
                    else self._local(scope["path"], headers)
                )
            except ProblemError as refusal:
                await response_to(refusal)(scope, receive, send)
                return
            scope["state"] = {**scope.get("state", {}), "owner": owner}
        await self._app(scope, receive, send)

    def _key_holder(self, path: str, headers: Headers) -> str | None:
        if OPEN_PATHS.fullmatch(path):
            return None
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        # Digests are all of one length, and every key is tried, so the time tells nothing.
        offered = _digest(secret.strip())
        owners = [owner for digest, owner in self._keys if hmac.compare_digest(digest, offered)]
        if scheme.lower() != "bearer" or not owners:
            raise ProblemError(
                401, "unauthorized", "Send an API key, in the header Authorization: Bearer SECRET."
            )
        return owners[0]

    def _local(self, path: str, headers: Headers) -> str:
        """Any web page can make a browser call a port on its own machine; these two headers give that
        away.
        """
        host = headers.get("host", "").lower()
        name = re.sub(r":\d*$", "", host)
        if not (is_loopback(name) or self._hosts & {name, "*"} or path in _HEALTH):
            detail = f"With no API keys, the host {name[:80]!r} is not served. Add it to EBAS_ALLOWED_HOSTS."
            raise ProblemError(403, "foreign_host", detail)
        if headers.get("origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            raise ProblemError(
                403, "foreign_origin", "With no API keys, pages from other sites are not served."
            )
        return ""


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode()).digest()
