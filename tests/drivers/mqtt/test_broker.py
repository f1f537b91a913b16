import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.address import parse_address, with_bed
from drivers.device_options import BrokerOptions
from drivers.mqtt.broker import PASSWORD_VARIABLE, broker_at
from drivers.mqtt.topics import MalformedError, check_bed, split_topic, topic_of
from drivers.sources import open_source, open_stored
from drivers.stream import SourceError

PLAIN = BrokerOptions()


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """Everything here is decided before a name is looked up or a socket made."""
    for name in "getaddrinfo", "gethostbyname", "create_connection", "socket":
        monkeypatch.setattr(f"socket.{name}", lambda *_, **__: pytest.fail("it used the network"))


@pytest.mark.parametrize(
    ("url", "host", "port", "user"),
    [
        ("mqtt://localhost", "localhost", 1883, None),
        ("MQTT://127.0.0.2:99/", "127.0.0.2", 99, None),
        ("mqtt://[::1]:1884", "::1", 1884, None),
        ("mqtts://bed%201@desk.invalid", "desk.invalid", 8883, "bed 1"),
    ],
)
def test_a_url_is_taken_apart(url, host, port, user):
    broker = broker_at(url, PLAIN)
    assert (broker.host, broker.port, broker.username) == (host, port, user)
    assert (broker.tls is not None) == url.startswith("mqtts")


@pytest.mark.parametrize(
    "host", ["desk.invalid", "192.0.2.1", "localhost.invalid", "127.0.0.1.invalid", "[2001:db8::1]"]
)
def test_plain_text_beyond_loopback_needs_the_setting(host):
    with pytest.raises(SourceError, match="allow_plain_text"):
        broker_at(f"mqtt://localhost@{host}", PLAIN)
    with pytest.raises(SourceError, match="allow_plain_text"):
        open_source(f"mqtt://{host}/bed")
    assert broker_at(f"mqtt://{host}", BrokerOptions(allow_plain_text=True)).tls is None


@pytest.mark.parametrize(
    "url",
    [
        "mqtts://me:s3cret@localhost",
        "mqtts://me:x?s3cret@localhost",
        "mqtts://me:s3cret/x@localhost",
        "mqtts://localhost:99999",
        "mqtts://a..b",
        "mqtts://",
    ],
)
def test_a_wrong_url_is_refused_without_being_repeated(url):
    for use in lambda: broker_at(url, PLAIN), lambda: open_source(f"{url}/bed"):
        with pytest.raises(SourceError) as refusal:
            use()
        assert "s3cret" not in str(refusal.value)


def test_a_stream_of_the_broker_is_no_file():
    with pytest.raises(SourceError, match="live device"):
        open_stored("mqtt://localhost/bed")


def test_the_password_comes_from_the_variable_or_else_the_file(tmp_path, monkeypatch):
    options = BrokerOptions(password_file=tmp_path / "password")
    with pytest.raises(SourceError, match="cannot be read"):
        broker_at("mqtt://me@localhost", options)
    options.password_file.write_text("from file \r\n")
    assert broker_at("mqtt://me@localhost", options).password == "from file "
    monkeypatch.setenv(PASSWORD_VARIABLE, "s3cret")
    broker = broker_at("mqtt://me@localhost", options)
    assert broker.password == "s3cret"
    assert "s3cret" not in repr(broker)


@pytest.mark.parametrize("setting", ["ca_file", "cert_file"])
def test_an_unusable_certificate_file_is_named(tmp_path, setting):
    options = BrokerOptions(**{setting: tmp_path / "x.pem"})
    with pytest.raises(SourceError, match=f"{setting} .* cannot be read"):
        broker_at("mqtts://localhost", options)
    (tmp_path / "x.pem").write_text("words")
    with pytest.raises(SourceError, match=f"{setting} .* PEM"):
        broker_at("mqtts://localhost", options)


@given(st.text("/+#$%2F ä.a", min_size=1, max_size=12).filter(str.strip))
def test_a_name_stays_in_its_level_and_comes_back(bed):
    check_bed(bed)
    topic = topic_of(bed, "beat")
    assert topic.count("/") == 2
    assert not set(topic) & set("+#$")
    assert split_topic(topic) == (bed, "beat")
    assert parse_address(with_bed("sim:rest?seed=2&bed=old", bed)).bed == bed


@pytest.mark.parametrize("bed", ["a\0b", "a\nb", " ", "x" * 101, "\udcff"])
def test_a_name_that_no_topic_can_hold_is_refused(bed):
    with pytest.raises(SourceError, match="printable"):
        check_bed(bed)


@pytest.mark.parametrize("level", ["%61", "a%00", "", "%ff"])
def test_no_topic_poses_as_another_beds(level):
    with pytest.raises(MalformedError):
        split_topic(f"hrvmon/{level}/beat")
