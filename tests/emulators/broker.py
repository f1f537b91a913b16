"""A real Mosquitto on a free loopback port, and a plain client that listens to it."""

import contextlib
import getpass
import json
import os
import shutil
import socket
import subprocess
import threading
import time

import paho.mqtt.client as paho
import pytest

from tests.emulators.following import WAIT_LIMIT_S

HOST = "127.0.0.1"
OPEN = f"listener {{port}} {HOST}\nallow_anonymous true\nset_tcp_nodelay true\n"


def program(name):
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def wait_until(condition, limit_s=WAIT_LIMIT_S):
    """Return the condition's first true value."""
    deadline = time.monotonic() + limit_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


class Mosquitto:
    """Runs within a `with` block. `config` has `{port}` in place of its port."""

    def __init__(self, folder, config=OPEN):
        self._program = program("mosquitto")
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"mqtt://{HOST}:{self.port}"
        self.process = None
        self._config, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        # Started by root, it would become a user who cannot read the test's files.
        self._config.write_text(f"user {getpass.getuser()}\n" + config.format(port=self.port))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen([self._program, "-c", self._config], stderr=log)
        wait_until(lambda: " running" in self._log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self._log.read_text()

    def kill(self):
        """It forgets everything, retained messages too."""
        self.process.kill()
        self.process.wait()


class Listener:
    """Hears all of `hrvmon/#` on an open broker within a `with` block, and can publish there."""

    def __init__(self, broker):
        self.messages = []
        self._port = broker.port
        self._subscribed = threading.Event()
        self._client = paho.Client(paho.CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        self._client.on_connect = lambda client, *_: client.subscribe("hrvmon/#", 1)
        self._client.on_subscribe = lambda *_: self._subscribed.set()
        self._client.on_message = lambda _, __, message: self.messages.append(message)

    def __enter__(self):
        self._client.connect(HOST, self._port)
        self._client.loop_start()
        assert self._subscribed.wait(WAIT_LIMIT_S)
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()
        # Only its finaliser closes its sockets, and a cycle would leave that to chance.
        self._client.on_subscribe = self._client.on_message = None
        del self._client

    def on(self, kind):
        return [message for message in self.messages if message.topic.endswith(f"/{kind}")]

    def json(self, kind):
        return [json.loads(message.payload) for message in self.on(kind)]

    def publish(self, topic, payload, retain=False):
        payload = json.dumps(payload) if isinstance(payload, dict) else payload
        self._client.publish(topic, payload, 1, retain).wait_for_publish(WAIT_LIMIT_S)


@contextlib.contextmanager
def running(service):
    """A session, a station or a gateway, started and then stopped."""
    service.start()
    try:
        yield service
    finally:
        service.stop()
        assert service.wait(WAIT_LIMIT_S)
