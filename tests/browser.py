"""A page in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def chromium(**options):
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program:
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=program, args=["--disable-background-networking", "--disable-quic"]
        )
        yield browser.new_page(viewport={"width": 1300, "height": 900}, **options)
        browser.close()
