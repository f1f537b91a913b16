"""The commands' sentences, with their advice turned to what the windows offer."""

import logging
import re

from drivers.stream import SourceError
from monitor.common.errors import InputError, RunError

logger = logging.getLogger(__name__)

_ADVICE = {
    r"name another with --record-dir": "choose another folder in Settings",
    r"give another with bed=": "give the bed another name",
    r"name the user, as in mqtts://USER@HOST": "enter the user in Settings",
    r"put it in \w+ or mqtt\.password_file": "enter it in Settings",
    r"name and mqtt\.ca_file": "name and the ward's certificate in Settings",
    r"^mqtt\.ca_file": "The ward's certificate",
    r"Write the broker as mqtts://.*": "Write the broker as desk.ward.example, or with its port as "
    "desk.ward.example:8883.",
    r"; --(patient|start|time-zone) (gives|names) [\w ]+": "",
}


def sentence_of(error: BaseException) -> str:
    if isinstance(error, SourceError | InputError | RunError):
        return in_window_words(str(error))
    # This is what leaves a crash log.
    logger.debug("work behind the window failed", exc_info=error)
    return f"hrvmon failed: {error!r}."


def in_window_words(sentence: str) -> str:
    for pattern, words in _ADVICE.items():
        sentence = re.sub(pattern, words, sentence)
    return sentence
