import io

import pytest

from moran.files import FileError, ReadOptions, read_bids


def _source(content):
    if isinstance(content, list):
        return [_source(item) for item in content]
    if isinstance(content, str):
        content = content.encode()
    return io.BytesIO(content) if isinstance(content, bytes) else content


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as the content of a file, and anything else as it is."""

    def read(content, reader=read_bids, **options):
        return reader(_source(content), ReadOptions(**options))

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The one-line message with which reading is refused."""

    def refusal(content, **options):
        with pytest.raises(FileError) as caught:
            read(content, **options)
        message = str(caught.value)
        assert message.isprintable()
        return message

    return refusal


@pytest.fixture(scope="session")
def steps():
    """Bids as {"date side": {price: quantity}}."""

    def steps(bids):
        return {
            f"{c.date} {c.side}": dict(zip(c.prices.tolist(), c.quantities.tolist(), strict=True))
            for c in bids.curves
        }

    return steps
