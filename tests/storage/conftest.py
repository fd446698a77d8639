import os

import pytest

from benchmarks.soak.stores import Proxy
from tests.support.processes import S3Server

if os.name == "nt":
    pytest.skip("these tests need POSIX signals and limits", allow_module_level=True)


def for_one_folder(*actions):
    """The policy of docs/service.md, with these actions on objects."""
    bucket = f"arn:aws:s3:::{S3Server.BUCKET}"
    # In place of the condition on s3:prefix, SeaweedFS 4.18 wants the prefix in the resource.
    listing = {"Action": "s3:ListBucket", "Resource": [bucket, f"{bucket}/team/*"]}
    statements = [listing, {"Action": actions, "Resource": f"{bucket}/team/*"}]
    return {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", **s} for s in statements]}


POLICIES = {
    "team-writer": for_one_folder("s3:GetObject", "s3:PutObject", "s3:DeleteObject"),
    "team-keeper": for_one_folder("s3:GetObject", "s3:PutObject"),
    "team-reader": for_one_folder("s3:GetObject"),
}


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    with S3Server(tmp_path_factory.mktemp("s3"), POLICIES) as server:
        yield server


@pytest.fixture
def bucket(s3_server, monkeypatch, tmp_path):
    """A place on S3 for this test."""
    monkeypatch.setenv("AWS_ENDPOINT_URL", s3_server.endpoint)
    return f"s3://{s3_server.BUCKET}/{tmp_path.name}"


@pytest.fixture
def proxy(bucket, s3_server, monkeypatch):
    """Stands between the test and its `bucket`, to play another store."""
    with Proxy(s3_server.endpoint) as playing:
        monkeypatch.setenv("AWS_ENDPOINT_URL", playing.endpoint)
        yield playing


@pytest.fixture(params=["disk", "s3"])
def place(request, tmp_path):
    return str(tmp_path / "run") if request.param == "disk" else request.getfixturevalue("bucket")
