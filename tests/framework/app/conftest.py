"""The app as a user meets it: a server of its own on 127.0.0.1, and Chromium."""

import re
import shutil
import signal

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE = 240_000
"""In milliseconds. The first plan may have to wait for the compiler."""


@pytest.fixture
def port(lab):
    server = lab.start("app --port 0")
    try:
        yield int(re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1])
    finally:
        server.send_signal(signal.SIGINT)
        output = server.communicate(timeout=60)[0]
    assert "Traceback" not in output, output


@pytest.fixture
def page(port):
    """The app in Chromium, which must log no error and ask for nothing from elsewhere."""
    if CHROMIUM is None:
        pytest.skip("needs Chromium on the PATH")
    address, complaints = f"http://127.0.0.1:{port}/", []
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(PATIENCE)
        context.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        context.on("weberror", lambda error: complaints.append(error.error))
        context.on(
            "request", lambda sent: sent.url.startswith((address, "data:")) or complaints.append(sent.url)
        )
        page = context.new_page()
        page.goto(address)
        yield page
    assert complaints == []
