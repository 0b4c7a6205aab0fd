"""Serves the app on a socket that is already listening."""

import asyncio
import logging
import socket
import sys
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui
from starlette.responses import HTMLResponse, PlainTextResponse, Response

from schedlab.app.frame import open_tab
from schedlab.app.guard import Guard
from schedlab.app.session import in_worker
from schedlab.app.work.lab import Lab
from schedlab.app.work.pruning import prune
from schedlab.errors import InputError, StoreError
from schedlab.report.run.paper import print_page
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.stored import find

PACKAGE = Path(__file__).parent
TIMEOUT_SECONDS = 60
"""How long a tab may be silent, or wait for its first page, on a machine that is busy solving."""
ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#2f6299" '
    'd="M1 2h8v3H1zM4 6.500h11v3H4z"/><path fill="#e9a23b" d="M2 11h7v3H2z"/></svg>'
)


def serve(lab: Lab, listener: socket.socket) -> None:
    """Returns after Ctrl-C. Runs that were started go on."""
    for path in (PACKAGE / "static" / "app.css", PACKAGE.parent / "report" / "templates" / "gantt.css"):
        ui.add_head_html(f"<style>{path.read_text('utf-8')}</style>", shared=True)
    for path in sorted((PACKAGE / "static").glob("*.js")):
        ui.add_head_html(f"<script>{path.read_text('utf-8')}</script>", shared=True)
    logging.getLogger("schedlab").setLevel(logging.ERROR)  # the pages show the notes on the data
    app.colors(primary="#2f6299", negative="#b42318", positive="#20705a")

    @ui.page("/", response_timeout=2 * TIMEOUT_SECONDS)
    async def index() -> None:
        try:
            await ui.context.client.connected(TIMEOUT_SECONDS)
        except TimeoutError:  # the page was fetched, but not by a browser
            return
        await open_tab(lab)

    @app.get("/print/{run_id}")
    async def paper(run_id: str) -> Response:
        try:
            return HTMLResponse(await in_worker(_paper, lab, run_id))
        except (InputError, StoreError) as error:
            return PlainTextResponse(str(error), 404)

    app.on_startup(partial(_prune_daily, lab))
    site = FastAPI(openapi_url=None)  # whose pages of documentation would load scripts from elsewhere
    ui.run_with(
        site,
        title="schedlab",
        favicon=ICON,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        gzip_middleware_factory=None,
        reconnect_timeout=TIMEOUT_SECONDS,
        show_welcome_message=False,
    )
    guarded = Guard(site, listener.getsockname()[1])
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=3)
    sys.stdout.flush()
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _paper(lab: Lab, run_id: str) -> bytes:
    plan = Plan.of(find(everything(lab.store), run_id))
    return print_page(plan.name, replace(plan.result, schedule=plan.schedule))


async def _prune_daily(lab: Lab) -> None:
    while True:
        with suppress(OSError, StoreError):
            await in_worker(prune, lab)
        await asyncio.sleep(86_400)
