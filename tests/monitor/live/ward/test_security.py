"""The secure broker of docs/reference/ward.md, set up by the commands and files printed there."""

import os
import re
import subprocess
from pathlib import Path

import pytest
import trustme

from drivers.mqtt import connection
from drivers.mqtt.broker import PASSWORD_VARIABLE, broker_at
from monitor.common.events import VitalsEvent
from monitor.live.ward import uplink
from monitor.live.ward.gateway import Gateway
from monitor.settings.model import Settings
from tests.emulators.broker import HOST, OPEN, Mosquitto, program, running, wait_until
from tests.emulators.command import HRVMON, START_LIMIT_S
from tests.emulators.ward import desk, device, monitoring

PAGE = Path(__file__).parents[4] / "docs/reference/ward.md"
PASSWORD = "correct-horse"


def printed(start, folder):
    """The page's block that begins so, for a broker in the folder and on loopback."""
    (block,) = re.findall(
        rf"```\w+\n({re.escape(start)}.*?)```", PAGE.read_text("utf-8"), re.DOTALL
    )
    block = block.replace("/etc/mosquitto", str(folder))
    block = block.replace("DNS:desk.ward.example", f"IP:{HOST}")
    return block.replace("listener 8883", f"listener {{port}} {HOST}")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mosquitto")
    program("openssl")
    commands = [[program("sh"), "-ec", printed("openssl", folder)]]
    for user in "central", "ccu-1":
        commands.append([program("mosquitto_passwd"), "-b", "passwords", user, PASSWORD])
    for command in commands:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    (folder / "acl").write_text(printed("# /etc/mosquitto/acl", folder))
    (folder / "password").write_text(f"{PASSWORD}\n")
    return folder


@pytest.fixture
def secure(folder, tmp_path):
    with Mosquitto(tmp_path, printed("# /etc/mosquitto/conf.d", folder)) as broker:
        yield broker


def url(broker, user):
    return broker.url.replace("mqtt://", f"mqtts://{user}@" if user else "mqtts://")


def issued(folder, into, name):
    """The file of a certificate and its key, from the ward's own authority."""
    authority = trustme.CA.from_pem(
        (folder / "ca.crt").read_bytes(), (folder / "ca.key").read_bytes()
    )
    certificate = authority.issue_cert(f"{name}.invalid", common_name=name)
    certificate.private_key_and_cert_chain_pem.write_to_path(into / name)
    return into / name


def settings(folder, **changes):
    files = {"ca_file": folder / "ca.crt", "password_file": folder / "password"}
    return Settings(mqtt=files | changes)


def refusal(url, settings):
    with desk(url, settings) as station:
        assert station.feed.wait(0)
    assert not station.updates
    (failure,) = station.feed.failures
    return str(failure)


def test_a_bed_reaches_the_station_under_its_own_name_only(secure, folder, monkeypatch):
    ours, bed_url = settings(folder), url(secure, "ccu-1")
    with desk(url(secure, "central"), ours) as station:
        with monitoring(device("ccu-1"), bed_url, ours) as bed:
            wait_until(lambda: station.events(VitalsEvent))
        assert not bed.told("broker")
        monkeypatch.setattr(uplink, "_UNHEARD_S", 0.3)
        with monitoring(device("ccu-2"), bed_url, ours) as intruder:
            wait_until(lambda: intruder.told("access list"))
    assert {update.bed for update in station.updates} == {"ccu-1"}


def test_a_station_is_told_what_is_wrong_with_its_login(secure, folder, monkeypatch):
    assert "name the user" in refusal(url(secure, None), settings(folder))
    assert "wants a password" in refusal(
        url(secure, "central"), settings(folder, password_file=None)
    )
    monkeypatch.setenv(PASSWORD_VARIABLE, "wrong")
    assert "refused the user name or the password" in refusal(
        url(secure, "central"), settings(folder)
    )


def test_a_certificate_of_another_authority_is_not_trusted(secure, folder, tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.crt")
    other = settings(folder, ca_file=tmp_path / "other.crt")
    assert "not trusted" in refusal(url(secure, "central"), other)
    with monitoring(device("ccu-1"), url(secure, "ccu-1"), other) as bed:
        assert wait_until(lambda: bed.told("not trusted"))[0].problem
        wait_until(lambda: bed.events(VitalsEvent))


def test_a_certificate_of_another_host_is_not_trusted(folder, tmp_path):
    pem = issued(folder, tmp_path, "other")
    with Mosquitto(tmp_path, f"{OPEN}certfile {pem}\nkeyfile {pem}\n") as broker:
        assert "mismatch" in refusal(url(broker, None), settings(folder))


def test_a_refused_gateway_stops(secure, folder):
    broker = broker_at(url(secure, "nobody"), settings(folder).mqtt.options())
    with running(Gateway([device("ccu-1")], broker)) as gateway:
        wait_until(lambda: gateway.wait(0))
    assert ["refused" in str(failure) for failure in gateway.failures] == [True]


def test_with_a_wrong_password_a_monitor_records_on_and_never_shows_it(secure, folder, tmp_path):
    config, recordings = tmp_path / "config.yaml", tmp_path / "recordings"
    config.write_text(f"mqtt: {{ca_file: '{folder / 'ca.crt'}'}}\nbeds: {{ccu-1: 'sim:rest'}}")
    options = ["--headless", "--jsonl", "--speed", "max", "--duration", "90", "--config", config]
    ran = subprocess.run(
        [HRVMON, "monitor", *options, "--record-dir", recordings, "--mqtt", url(secure, "ccu-1")],
        env=os.environ | {PASSWORD_VARIABLE: "s3cret"},
        capture_output=True,
    )
    assert ran.returncode == 1
    assert b"refused the user name or the password" in ran.stderr
    assert b"Traceback" not in ran.stderr
    assert ran.stdout.count(b'"type":"beat"') > 60
    (recording,) = recordings.iterdir()
    assert b"ca.crt" in recording.read_bytes()
    assert b"s3cret" not in ran.stdout + ran.stderr + recording.read_bytes()


def test_a_client_certificate_takes_the_place_of_the_password(folder, tmp_path, monkeypatch):
    def holding(name):
        return settings(folder, cert_file=issued(folder, tmp_path, name), password_file=None)

    config = printed("# /etc/mosquitto/conf.d", folder) + printed("# Client certificates", folder)
    with Mosquitto(tmp_path, config) as broker:
        with (
            desk(url(broker, None), holding("central")) as station,
            monitoring(device("ccu-1"), url(broker, None), holding("ccu-1")),
        ):
            wait_until(lambda: station.events(VitalsEvent))
        monkeypatch.setattr(connection, "_ANSWER_S", 0.5)
        with monitoring(device("ccu-1"), url(broker, "ccu-1"), settings(folder)) as bare:
            assert wait_until(lambda: bare.told("client certificate"))


def test_the_central_command_ends_with_one_sentence_on_a_wrong_password(secure, folder, tmp_path):
    (tmp_path / "config.yaml").write_text(f"mqtt: {{ca_file: '{folder / 'ca.crt'}'}}")
    ran = subprocess.run(
        [HRVMON, "central", url(secure, "central"), "--config", tmp_path / "config.yaml"],
        env=os.environ | {PASSWORD_VARIABLE: "s3cret"},
        capture_output=True,
        text=True,
        timeout=START_LIMIT_S,
    )
    assert ran.returncode == 2
    assert ran.stderr.endswith(f"{url(secure, None)} refused the user name or the password.\n")
    assert ran.stderr.count("refused") == 1
