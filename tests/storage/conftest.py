import pytest
import s3fs

from tests.support.processes import S3Server


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    server = S3Server(tmp_path_factory.mktemp("s3"))
    try:
        server.start()
        s3fs.S3FileSystem(endpoint_url=server.endpoint).mkdir(server.BUCKET)
        yield server
    finally:
        server.process.kill()


@pytest.fixture
def bucket(s3_server, monkeypatch, tmp_path):
    """A place on S3 for this test."""
    monkeypatch.setenv("AWS_ENDPOINT_URL", s3_server.endpoint)
    return f"s3://{s3_server.BUCKET}/{tmp_path.name}"


@pytest.fixture(params=["disk", "s3"])
def place(request, tmp_path):
    return str(tmp_path / "run") if request.param == "disk" else request.getfixturevalue("bucket")
