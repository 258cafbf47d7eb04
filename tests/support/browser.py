"""The system's Chromium, driven by Playwright."""

import contextlib
import os
import shutil

NAMES = "chromium", "chromium-browser", "google-chrome", "chrome"
_QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"


def chromium_path():
    """$RELIOPT_CHROMIUM names one that is not on the path."""
    return os.environ.get("RELIOPT_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium_path(), args=[f"--{flag}" for flag in _QUIET.split()]
        )
        yield browser
        browser.close()
