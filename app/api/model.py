"""The route that evaluates the model."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.bodies import parse_json, read_json
from app.api.problems import documented
from app.api.responses import json_response
from app.api.schemas import ModelCurve, ModelRequest
from app.api.service import Service

router = APIRouter(tags=["model"])


@router.post("/v1/model", response_model=ModelCurve, responses=documented(400, 413, 415, 422))
async def evaluate_model(request: Request, service: Service) -> Response:
    """The model's magnitudes at given times, for given parameters."""
    body = await read_json(request, service.settings.max_upload_bytes)
    return await run_in_threadpool(lambda: json_response(service.model(parse_json(ModelRequest, body))))
