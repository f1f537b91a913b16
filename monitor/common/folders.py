"""Where the user's own files live. HRVMON_HOME moves them all to one folder."""

import os
from pathlib import Path

import platformdirs


def config_folder() -> Path:
    return Path(os.environ.get("HRVMON_HOME") or platformdirs.user_config_dir("hrvmon", False))


def data_folder() -> Path:
    return Path(os.environ.get("HRVMON_HOME") or platformdirs.user_data_dir("hrvmon", False))


def log_folder() -> Path:
    home = os.environ.get("HRVMON_HOME")
    return Path(home, "logs") if home else Path(platformdirs.user_log_dir("hrvmon", False))
