"""The CPU time that a job spends in chosen parts of its work, for its log."""

import time
from collections.abc import Iterator
from typing import TypeVar

T = TypeVar("T")


class Stopwatch:
    """Adds up the time spent inside its `with` blocks."""

    seconds = 0.0

    def __enter__(self) -> "Stopwatch":
        self._began = time.process_time()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds += time.process_time() - self._began

    def over(self, items: Iterator[T]) -> Iterator[T]:
        """Yield the items, counting the time taken to make each but not the time to use it."""
        while True:
            with self:
                item = next(items, None)
            if item is None:
                return
            yield item

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s of CPU"
