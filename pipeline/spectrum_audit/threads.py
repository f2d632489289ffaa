"""Threads that work ahead, so that one stage of the pipeline overlaps the next."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from typing import TypeVar

from spectrum_audit.wording.language import speak, spoken

Item = TypeVar("Item")


def threads(workers: int) -> ThreadPoolExecutor:
    """Workers that speak their caller's language."""
    return ThreadPoolExecutor(workers, initializer=speak, initargs=(spoken(),))


def results(tasks: Iterable[Future[Item]]) -> Iterator[Item]:
    """The tasks' results, in order. Each task is started before the one ahead of it is waited for."""
    running: deque[Future[Item]] = deque()
    for task in tasks:
        running.append(task)
        if len(running) == 2:
            yield running.popleft().result()
    yield from (task.result() for task in running)


def prefetch(items: Iterable[Item]) -> Generator[Item, None, None]:
    """The same items, with the next one always under way. None of them may be None."""
    iterator = iter(items)
    try:
        with threads(1) as reader:
            for item in results(reader.submit(next, iterator, None) for _ in count()):
                if item is None:
                    break
                yield item
    finally:
        if isinstance(iterator, Generator):
            iterator.close()
