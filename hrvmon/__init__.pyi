from drivers import *  # noqa: F403
from dsp import *  # noqa: F403
from monitor import *  # noqa: F403
