"""The loop of the recording thread."""

import time
from collections.abc import Sequence

from monitor.live.mailbox import Mailbox
from monitor.live.recording.bed_recording import BedRecording

SAVE_EVERY_S = 1.0


class Recorder:
    """Hands each update to its bed's recording, and saves them all once a second."""

    def __init__(self, mailbox: Mailbox, beds: Sequence[BedRecording]) -> None:
        self._mailbox = mailbox
        self._beds = {recording.bed: recording for recording in beds}

    def run(self) -> None:
        """Return once the mailbox is finished and every file is closed."""
        due = time.monotonic() + SAVE_EVERY_S
        lost = 0
        try:
            while not self._mailbox.finished:
                for update in self._mailbox.take(max(0.0, due - time.monotonic())):
                    if update.bed in self._beds:
                        self._beds[update.bed].add(update)
                if self._mailbox.lost > lost:
                    lost = self._mailbox.lost
                    for recording in self._beds.values():
                        recording.expect_hole()
                if time.monotonic() >= due:
                    due = time.monotonic() + SAVE_EVERY_S
                    for recording in self._beds.values():
                        recording.save()
        finally:
            for recording in self._beds.values():
                recording.close()
