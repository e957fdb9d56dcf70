import pytest

from app.sources.files import ReadOptions, read_file


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes as a file whose name says nothing."""
    path = tmp_path_factory.mktemp("sources") / "catalogue"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, ReadOptions(**options))

    return read
