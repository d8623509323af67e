"""The protos of a release as a buf image, and `buf breaking` against it."""

import subprocess
import sys
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet

_BUF = Path(sys.executable).with_name("buf")


def build_image(protos, image):
    subprocess.run([_BUF, "build", protos, "--exclude-source-info", "-o", image], check=True)


def breaks(image, protos):
    """What buf reports, by the rules in the folder's buf.yaml."""
    command = [_BUF, "breaking", protos, "--against", image]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == (100 if done.stdout else 0), done.stderr
    return done.stdout.splitlines()


def rpcs(image):
    """Each RPC of an image, as (service, method)."""
    return {
        (f"{file.package}.{service.name}", method.name)
        for file in FileDescriptorSet.FromString(image.read_bytes()).file
        for service in file.service
        for method in service.method
    }
