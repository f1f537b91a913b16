"""Tasks on a Dask cluster, through its `concurrent.futures` executor."""

import contextlib
import logging
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import CancelledError, as_completed
from typing import Any, TypeVar

from monitor.cohort.fingerprint import version
from monitor.common.errors import InputError, RunError
from monitor.stored.analysis.tasks import Task

_Done = TypeVar("_Done")
_CONNECT_S = 10
_log = logging.getLogger(__name__)


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install hrvmon with its extra, as pip install ".[cluster]".'
        ) from None
    try:
        host, _ = distributed.comm.addressing.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host = ""
    if not host:
        raise InputError(f"--scheduler cannot be {address!r}; give it as tcp://HOST:PORT.")
    # It would add tracebacks to each failure that is told here in a sentence.
    if not _log.isEnabledFor(logging.DEBUG):
        for name in "distributed", "distributed.client":
            logging.getLogger(name).setLevel(logging.CRITICAL)
    client_class: Any = distributed.Client
    try:
        client = client_class(address, timeout=_CONNECT_S, set_as_default=False)
    except OSError as error:
        raise InputError(f"No Dask scheduler answers at {address}.") from error
    except (RuntimeError, TypeError) as error:  # A tls:// address needs certificates.
        raise InputError(f"Dask is not set up for {address}: {error}.") from error
    with client:
        yield client


def run_on_cluster(
    tasks: Mapping[str, Task[_Done]], client: Any
) -> Generator[tuple[str, _Done | Exception], None, None]:
    """Each outcome as soon as it is known. Raises `RunError` if the cluster cannot do the work."""
    from distributed import KilledWorker

    if tasks and not client.nthreads():
        _log.warning("The cluster has no workers yet; waiting for them.")
    _require_hrvmon(client)
    executor = client.get_executor(pure=False)
    try:
        futures = {executor.submit(_in_worker, task, version()): key for key, task in tasks.items()}
        for future in as_completed(futures):
            key = futures[future]
            is_killed = isinstance(future.exception(), KilledWorker)
            yield key, tasks[key].failure("its worker was ended") if is_killed else future.result()
    except (CancelledError, OSError) as error:
        raise RunError("The cluster was lost; run the command again to resume.") from error


def _require_hrvmon(client: Any) -> None:
    """A worker that cannot unpack a task would leave it pending for ever."""
    try:
        client.run_on_scheduler(version)
        client.run(version)
    except Exception as error:  # Dask passes a remote failure on as a bare Exception.
        raise RunError(
            f"The cluster cannot run hrvmon {version()}; install it on the scheduler and on every "
            f"worker ({error})."
        ) from error


def _in_worker(task: Task[_Done], client_version: str) -> _Done | Exception:
    if version() != client_version:
        raise RunError(f"A worker has hrvmon {version()}, and this is {client_version}.")
    return task()
