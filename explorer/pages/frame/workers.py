"""The threads in which all visitors' work is done, so that the event loop stays free."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

R = TypeVar("R")

WORKERS = ThreadPoolExecutor(64, "page")
STOPPING = threading.Event()  # cancels every job at its next checkpoint


def in_worker(work: Callable[..., R], *arguments: Any) -> asyncio.Future[R]:
    return asyncio.get_running_loop().run_in_executor(WORKERS, work, *arguments)
