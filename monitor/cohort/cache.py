"""Finished measurements, a JSON file each. The key holds the program, and so the format too."""

import logging

from pydantic import TypeAdapter, ValidationError

from monitor.cohort.measure import Measurement
from monitor.common.folders import data_folder
from monitor.common.whole_file import write_whole

_MEASUREMENT: TypeAdapter[Measurement] = TypeAdapter(Measurement)
_log = logging.getLogger(__name__)


class Cache:
    """A run goes on without it: what is damaged is measured again, what cannot be kept is not."""

    def __init__(self) -> None:
        self._folder = data_folder() / "cohort-cache"
        self._has_warned = False

    def get(self, key: str) -> Measurement | None:
        try:
            return _MEASUREMENT.validate_json((self._folder / f"{key}.json").read_bytes()) or None
        except (OSError, ValidationError):
            return None

    def put(self, key: str, measurement: Measurement) -> None:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_whole(self._folder / f"{key}.json", _MEASUREMENT.dump_json(measurement))
        except OSError as error:
            if not self._has_warned:
                why = error.strerror or error
                _log.warning("Cannot write to %s (%s), so no run can resume.", self._folder, why)
            self._has_warned = True
