"""One connection to a broker, whose failures are sentences for the user."""

import asyncio
import contextlib
import logging
import math
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable, Sequence
from typing import Any, NamedTuple

import aiomqtt
from aiomqtt.exceptions import MqttConnectError

from drivers.mqtt.broker import PASSWORD_VARIABLE, Broker
from drivers.reconnect import LinkError, cancel_and_wait, finish
from drivers.stream import SourceError

_KEEPALIVE_S = 5
# Above the keep-alive, which is what closes the socket of a login that gets no answer.
_ANSWER_S = _KEEPALIVE_S + 2.0
_BAD_LOGIN = (134, 135)
# Every failure reaches the user as a sentence, so the library's own lines would only repeat it.
_QUIET = logging.Logger("mqtt", logging.CRITICAL)


class RefusedError(SourceError):
    """The broker will not have this client, or is not to be trusted. Only the user can mend it."""


class Message(NamedTuple):
    topic: str
    payload: bytes
    qos: int = 0
    retain: bool = False
    """Of one received: the broker had kept it, so it may be of any age."""


class Connection:
    def __init__(self, client: aiomqtt.Client, address: str) -> None:
        self._client = client
        self._address = address

    async def subscribe(self, filters: Iterable[tuple[str, int]]) -> None:
        """Each filter comes with its quality of service."""
        async with asyncio.timeout(_ANSWER_S):
            codes = await self._client.subscribe(list(filters), timeout=math.inf)
        if any(getattr(code, "is_failure", False) for code in codes):
            raise RefusedError(f"The broker at {self._address} does not let this user subscribe.")

    async def publish(self, messages: Sequence[Message]) -> None:
        """Send them in order, and return once those of QoS 1 are acknowledged."""
        # aiomqtt's own time limit can swallow a cancellation before Python 3.12.
        sending = (self._client.publish(*message, timeout=math.inf) for message in messages)
        async with asyncio.timeout(_ANSWER_S):
            await asyncio.gather(*sending)


def retry_delay_s(failure: SourceError) -> float:
    return 10.0 if isinstance(failure, RefusedError) else 1.0


async def converse(
    broker: Broker,
    talk: Callable[[Connection], Coroutine[Any, Any, None]],
    receive: Callable[[Message], None],
    *,
    identifier: str,
    will: Message | None = None,
) -> None:
    """Connect, and give each incoming message to `receive` until `talk` returns.

    Raises
    ------
    RefusedError
        If the login or a certificate is not accepted.
    LinkError
        If the broker cannot be reached, or the connection breaks.
    """
    client = aiomqtt.Client(
        broker.host,
        broker.port,
        username=broker.username,
        password=broker.password,
        tls_context=broker.tls,
        identifier=identifier,
        will=aiomqtt.Will(*will) if will else None,
        keepalive=_KEEPALIVE_S,
        timeout=_ANSWER_S,
        queue_type=_handing_to(receive),
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        logger=_QUIET,
    )
    async with _entered(client, broker):
        talking = asyncio.create_task(talk(Connection(client, broker.address)))
        listening = asyncio.create_task(_until_broken(client))
        try:
            done, _ = await asyncio.wait((talking, listening), return_when="FIRST_COMPLETED")
            (talking if talking in done else listening).result()
        except (aiomqtt.MqttError, TimeoutError) as error:
            lost = f"The connection to the broker at {broker.address} was lost."
            raise LinkError(lost) from error
        finally:
            await cancel_and_wait(talking, listening)


def _handing_to(receive: Callable[[Message], None]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """A queue that holds nothing, so that a flood waits in the broker and not in our memory."""

    class Handover(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, item: aiomqtt.Message) -> None:
            receive(Message(item.topic.value, item.payload, item.qos, item.retain))

    return Handover


async def _until_broken(client: aiomqtt.Client) -> None:
    await anext(client.messages)


@contextlib.asynccontextmanager
async def _entered(client: aiomqtt.Client, broker: Broker) -> AsyncIterator[None]:
    """aiomqtt leaves its socket open if it is cancelled on the way in or out."""
    leaving = contextlib.AsyncExitStack()

    async def enter() -> None:
        await leaving.enter_async_context(client)

    entering = asyncio.create_task(enter())
    try:
        await finish(entering)
        try:
            entering.result()
        except aiomqtt.MqttError as error:
            raise _explained(error, broker) from error
        yield
    finally:
        await finish(asyncio.create_task(leaving.aclose()))


def _explained(error: aiomqtt.MqttError, broker: Broker) -> SourceError:
    subject, cause = f"The broker at {broker.address}", error.__context__
    if isinstance(error, MqttConnectError):
        if error.rc not in _BAD_LOGIN:
            return LinkError(f"{subject} turned the connection down: {error.rc}.")
        if not broker.username:
            return RefusedError(f"{subject} wants a login; name the user, as in mqtts://USER@HOST.")
        if not broker.password:
            where = f"{PASSWORD_VARIABLE} or mqtt.password_file"
            return RefusedError(f"{subject} wants a password; put it in {where}.")
        return RefusedError(f"{subject} refused the user name or the password.")
    if isinstance(cause, ssl.SSLCertVerificationError):
        reason = cause.verify_message.rstrip(".")
        return RefusedError(
            f"{subject} has a certificate that is not trusted ({reason}); check the host's "
            "name and mqtt.ca_file."
        )
    need = "a client certificate" if broker.tls else "mqtts://"
    if isinstance(cause, ssl.SSLError | ConnectionResetError) and broker.tls:
        return LinkError(
            f"{subject} broke off the TLS handshake; check the port, and if it wants {need}."
        )
    # A socket's own time-out has no cause, while the wait for the login's answer was cancelled.
    if isinstance(cause, TimeoutError) and cause.__cause__:
        return LinkError(f"{subject} did not answer the login; it may be stuck, or want {need}.")
    reason = getattr(cause, "strerror", None) or str(error)
    return LinkError(f"{subject} cannot be reached: {reason}.")
