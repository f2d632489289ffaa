"""Reading ahead on another thread, so that one stage of the pipeline overlaps the next."""

from collections.abc import Generator, Iterable
from typing import TypeVar

from spectrum_audit.wording.language import threads

Item = TypeVar("Item")


def prefetched(items: Iterable[Item]) -> Generator[Item, None, None]:
    """The same items, with the next one always under way. None of them may be None."""
    iterator = iter(items)
    try:
        with threads(1) as reader:
            upcoming = reader.submit(next, iterator, None)
            while (item := upcoming.result()) is not None:
                upcoming = reader.submit(next, iterator, None)
                yield item
    finally:
        if isinstance(iterator, Generator):
            iterator.close()
