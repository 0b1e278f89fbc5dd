"""The routes for monitors."""

from fastapi import APIRouter

from app.api.problems import documented
from app.api.schemas import Health
from app.api.service import Service

router = APIRouter(tags=["health"])


@router.get("/healthz")
async def alive() -> Health:
    """The process answers."""
    return Health()


@router.get("/readyz", responses=documented(503))
def ready(service: Service) -> Health:
    """The database answers, and so does the broker or the local pool. If not, `detail` says why."""
    service.check_ready()
    return Health()
