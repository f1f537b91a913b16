"""A broker's URL and credentials, checked before anything is sent or looked up."""

import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from urllib.parse import unquote

from drivers.address import refuse_password
from drivers.device_options import BrokerOptions
from drivers.stream import SourceError

PASSWORD_VARIABLE = "HRVMON_MQTT_PASSWORD"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_URL = re.compile(
    r"(?P<scheme>mqtts?)://(?:(?P<user>[^:/]+)@)?"
    r"(?P<host>(?:[\w-]{1,63}\.)*[\w-]{1,63}\.?|\[[0-9a-f:.]+\])(?::(?P<port>[0-9]{1,5}))?/?",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True, slots=True)
class Broker:
    address: str
    """For showing: the scheme, the host and the port."""
    host: str
    port: int
    username: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None


class _ClosingSocket(ssl.SSLSocket):
    """paho leaves the socket of a failed handshake open, and each new try would add one."""

    def do_handshake(self, block: bool = False) -> None:
        try:
            super().do_handshake(block)
        except OSError:
            self.close()
            raise


def broker_at(url: str, options: BrokerOptions) -> Broker:
    """The broker `mqtt[s]://[USER@]HOST[:PORT]`.

    Raises
    ------
    SourceError
        If the URL is wrong or unsafe, or a file of the settings cannot be used.
    """
    refuse_password(url)
    parts = _URL.fullmatch(url.strip())
    # The URL is never quoted back, as a mistyped one may hold a password.
    if not parts or not 0 < int(parts["port"] or 1) < 2**16:
        raise SourceError(
            "Write the broker as mqtts://USER@HOST:PORT, where the user and the port are "
            "optional, or as mqtt://localhost."
        )
    scheme, host = parts["scheme"].lower(), parts["host"].strip("[]")
    if scheme == "mqtt" and not (options.allow_plain_text or _is_loopback(host)):
        raise SourceError(
            f"Plain text to {host} could be read on the network; use mqtts://, or set "
            "mqtt.allow_plain_text in the settings."
        )
    port = int(parts["port"] or _PORTS[scheme])
    username = unquote(parts["user"]) if parts["user"] else None
    return Broker(
        f"{scheme}://{parts['host']}:{port}",
        host,
        port,
        username,
        _password(options.password_file) if username else None,
        _tls_context(options) if scheme == "mqtts" else None,
    )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _password(path: Path | None) -> str | None:
    if password := os.environ.get(PASSWORD_VARIABLE):
        return password
    try:
        return path.read_text("utf-8-sig").rstrip("\r\n") if path else None
    except (OSError, UnicodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise SourceError(f"The password in {path} cannot be read: {reason}.") from None


def _tls_context(options: BrokerOptions) -> ssl.SSLContext:
    """It verifies the broker's certificate and name, and speaks TLS 1.2 or later."""

    def refuse_passphrase() -> NoReturn:
        raise SourceError("The client certificate's key has a passphrase; store it without one.")

    try:
        context = ssl.create_default_context(cafile=options.ca_file)
    except OSError as error:
        raise SourceError(f"mqtt.ca_file {options.ca_file} {_unusable(error)}.") from None
    if options.cert_file:
        try:
            context.load_cert_chain(options.cert_file, options.key_file, refuse_passphrase)
        except OSError as error:
            problem = _unusable(error)
            raise SourceError(f"mqtt.cert_file {options.cert_file} or its key {problem}.") from None
    context.sslsocket_class = _ClosingSocket
    return context


def _unusable(error: OSError) -> str:
    if not isinstance(error, ssl.SSLError):
        return f"cannot be read: {error.strerror}"
    if error.reason == "KEY_VALUES_MISMATCH":
        return "does not belong to the other"
    return "is not in PEM form"
