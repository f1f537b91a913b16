"""Runs the review window. Call `startup.require_display` before importing this."""

import signal
from pathlib import Path

from monitor.display.app import themed_application
from monitor.display.review.window import ReviewWindow
from monitor.review.review import Review


def show_review(review: Review, screenshot: Path | None = None) -> None:
    """Show the window until it closes. With `screenshot`, save it once analysed, and close."""
    application = themed_application()
    window = ReviewWindow(review)
    window.closed.connect(application.exit)
    if screenshot:
        window.settled.connect(application.exit)
    window.show_large()
    # Each edit is on the disk already, so Ctrl-C need wait for nothing.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        application.exec()
        if screenshot:
            window.save_picture(screenshot)
    finally:
        window.close()
        signal.signal(signal.SIGINT, handler)
