"""The tables of a recording, and the marks by which a file is known as one."""

from pathlib import PurePath

SUFFIX = ".hrvmon"
APPLICATION_ID = int.from_bytes(b"HRVM")
FORMAT_VERSION = 1
SIGNAL = "signal"
"""The stream that holds ECG, intervals and gaps. Every other stream is a type of event."""

_ROW = """
    id INTEGER PRIMARY KEY,
    stream TEXT NOT NULL,
    t REAL NOT NULL,
    end_t REAL NOT NULL,
    data BLOB NOT NULL
"""
TABLES = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE blocks ({_ROW});
CREATE TABLE tail ({_ROW});
CREATE INDEX blocks_by_time ON blocks (stream, end_t);
"""


def sqlite_uri(path: PurePath, query: str) -> str:
    """For an absolute path. SQLite takes no server in the place where `as_uri` puts one."""
    rest = path.as_uri().removeprefix("file://")
    return f"file://{'' if rest.startswith('/') else '//'}{rest}?{query}"
