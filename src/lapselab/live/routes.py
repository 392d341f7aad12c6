"""What the two pages may fetch and send. Updates go out as server-sent events, and input comes by POST."""

import asyncio
import contextlib
import json
import queue
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Annotated, Any, TypeVar

from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field, ValidationError
from starlette.requests import ClientDisconnect

from lapselab.live.dashboard import Dashboard
from lapselab.live.seat import TAB_PATTERN, Message, Report, Seat
from lapselab.live.server import Bell
from lapselab.live.status import Command, CommandName

LONGEST_BODY_BYTES = 8192
LONGEST_MARK = 200
HEARTBEAT_S = 0.5
REFRESH_S = 0.1
MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

M = TypeVar("M", bound=Message)


class Order(Message):
    name: CommandName
    # No control characters, nor the two others that XML cannot hold: a mark goes into the session file.
    text: Annotated[str, Field(max_length=LONGEST_MARK, pattern=r"^[^\p{Cc}\x{FFFE}\x{FFFF}]*$")] = ""


@dataclass
class Shared:
    """What the loop and the server both hold. The dictionaries are replaced whole, never changed."""

    participant_setup: dict[str, Any] = field(default_factory=dict)
    experimenter_setup: dict[str, Any] = field(default_factory=dict)
    screen: dict[str, Any] = field(default_factory=dict)
    pictures: dict[str, tuple[bytes, str]] = field(default_factory=dict)
    seat: Seat = field(default_factory=Seat)
    dashboard: Dashboard = field(default_factory=Dashboard)
    commands: queue.Queue[Command] = field(default_factory=lambda: queue.Queue(64))
    bell: Bell = field(default_factory=Bell)
    closing: bool = False


def application(shared: Shared) -> FastAPI:
    """It checks no token: put it behind a Guard."""
    # OpenTelemetry, if anything in the process has set it up, would be told each path with its token.
    app = FastAPI(openapi_url=None, telemetry={"tracing": False, "metrics": False, "logs": False})
    static = {
        file.name: file.read_bytes()
        for file in (files("lapselab.live") / "static").iterdir()
        if file.is_file()
    }

    @app.get("/participant/{token}/events")
    async def screens(tab: Annotated[str, Query(pattern=TAB_PATTERN)]) -> Response:
        return StreamingResponse(_screens(shared, tab), media_type="text/event-stream")

    @app.post("/participant/{token}/input", status_code=204)
    async def report(request: Request) -> None:
        shared.seat.receive(await _read(request, Report))

    @app.get("/participant/{token}/pictures/{name}")
    async def picture(name: str) -> Response:
        if not (found := shared.pictures.get(name)):
            raise HTTPException(404)
        # The page makes a new element for each trial, which must not fetch the picture again.
        return Response(found[0], media_type=found[1], headers={"cache-control": "private, max-age=86400"})

    @app.get("/experimenter/{token}/events")
    async def updates() -> Response:
        return StreamingResponse(_updates(shared), media_type="text/event-stream")

    @app.post("/experimenter/{token}/command", status_code=204)
    async def command(request: Request) -> None:
        order = await _read(request, Order)
        try:
            shared.commands.put_nowait(Command(order.name, order.text))
        except queue.Full:
            raise HTTPException(429, "The trial has not yet taken the earlier commands.") from None

    @app.get("/{role}/{token}/")
    async def page(role: str) -> Response:
        return await asset(f"{role}.html")

    @app.get("/{role}/{token}/{name}")
    async def asset(name: str) -> Response:
        if name not in static or (ending := name.rpartition(".")[2]) not in MEDIA_TYPES:
            raise HTTPException(404)
        return Response(static[name], media_type=MEDIA_TYPES[ending])

    return app


async def _read(request: Request, model: type[M]) -> M:
    # A form on another site cannot send this type.
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise HTTPException(415, "Send JSON.")
    body = b""
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > LONGEST_BODY_BYTES:
                raise HTTPException(413, "The message is too long.")
        return model.model_validate_json(body)
    except (ValidationError, ClientDisconnect):
        raise HTTPException(422, "The message is malformed.") from None


async def _screens(shared: Shared, tab: str) -> AsyncIterator[str]:
    """A stalled browser is owed nothing but the latest state."""
    with shared.seat.connected(tab), shared.bell.listening() as rung:
        setup = None
        while True:
            rung.clear()
            if setup is not shared.participant_setup:
                yield _event("setup", setup := shared.participant_setup)
            last, holder = shared.closing, shared.seat.tab
            seat = "yours" if holder == tab else "taken" if shared.seat.ready else "free"
            yield _event("update", shared.screen | {"seat": seat, "closed": last})
            if last:
                return
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(rung.wait(), HEARTBEAT_S)


async def _updates(shared: Shared) -> AsyncIterator[str]:
    dashboard, count = None, 0
    while True:
        last = shared.closing
        if dashboard is None or dashboard is not shared.dashboard:
            dashboard, count = shared.dashboard, 0
            yield _event("setup", shared.experimenter_setup)
        update = dashboard.since(count)
        count = update["count"]
        yield _event("update", update | {"participant": shared.seat.state, "closed": last})
        if last:
            return
        await asyncio.sleep(REFRESH_S)


def _event(name: str, data: dict[str, Any]) -> str:
    text = json.dumps(data, separators=(",", ":"), default=float)  # A task may give NumPy's numbers.
    return f"retry: 500\nevent: {name}\ndata: {text}\n\n"
