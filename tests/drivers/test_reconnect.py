import asyncio
import contextlib

from drivers import reconnect
from tests.emulators.following import in_loop


@in_loop
async def test_a_task_that_swallows_its_cancellation_still_ends(monkeypatch):
    monkeypatch.setattr(reconnect, "_CANCEL_AGAIN_S", 0.01)

    async def deaf_once():
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.sleep(20)
        await asyncio.sleep(20)

    task = asyncio.create_task(deaf_once())
    await asyncio.sleep(0)
    await reconnect.cancel_and_wait(task)
    assert task.cancelled()
