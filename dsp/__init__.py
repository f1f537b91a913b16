"""Signal processing, with no I/O, clock, thread or Qt.

`__init__.pyi` declares the public names. Each loads on first use, so the command starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
