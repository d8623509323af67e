"""A progress bar on standard error."""

import contextlib
from collections.abc import Callable, Iterator

_LAYOUT = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed}{postfix}"


@contextlib.contextmanager
def progress_bar(title: str, shown: bool) -> Iterator[Callable[[float, str], None]]:
    """Gives a function that takes the share done and a word on the state."""
    if not shown:
        yield lambda share, state: None
        return
    from tqdm import tqdm

    with tqdm(desc=title, total=1.0, bar_format=_LAYOUT, leave=False) as bar:

        def show(share: float, state: str) -> None:
            bar.n = min(share, 1.0)
            bar.set_postfix_str(state)

        yield show
