"""The reference of the gRPC contract, from the comments in the protos."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from google.protobuf import descriptor_pb2 as pb

from docs.tools import markdown
from docs.tools.pages import ROOT

Place = tuple[int, ...]  # a path through a file's descriptor, by field number and index
Comments = dict[Place, str]

_PACKAGE = ".moran.v1."
_File, _Message, _Field = pb.FileDescriptorProto, pb.DescriptorProto, pb.FieldDescriptorProto


def generate() -> Iterator[str]:
    """The generated stubs have no comments, so buf compiles the protos again."""
    buf = Path(sys.executable).with_name("buf")
    command = [str(buf), "build", "--exclude-imports", "--as-file-descriptor-set", "--output", "-"]
    built = subprocess.run(command, cwd=ROOT / "protos", check=True, stdout=subprocess.PIPE)
    for file in sorted(pb.FileDescriptorSet.FromString(built.stdout).file, key=lambda f: f.name):
        comments = {
            tuple(one.path): markdown.plain(" ".join(one.leading_comments.split()))
            for one in file.source_code_info.location
        }
        yield f"## {Path(file.name).name}"
        for at, service in enumerate(file.service):
            yield from _service(service, (_File.SERVICE_FIELD_NUMBER, at), comments)
        for at, message in enumerate(file.message_type):
            yield from _message(message, (_File.MESSAGE_TYPE_FIELD_NUMBER, at), comments)
        for at, enum in enumerate(file.enum_type):
            yield from _enum(enum, (_File.ENUM_TYPE_FIELD_NUMBER, at), comments)


def _service(service: pb.ServiceDescriptorProto, place: Place, comments: Comments) -> list[str]:
    rows = (
        (
            f"`{call.name}`",
            f"{'stream of ' * call.client_streaming}{_link(call.input_type)} → "
            f"{'stream of ' * call.server_streaming}{_link(call.output_type)}",
            comments[*place, service.METHOD_FIELD_NUMBER, at],
        )
        for at, call in enumerate(service.method)
    )
    headings = ("Call", "Request and answer", "What it does")
    return [f"### {service.name}", comments[place], markdown.table(headings, rows)]


def _message(message: pb.DescriptorProto, place: Place, comments: Comments) -> list[str]:
    rows = (
        (
            str(field.number),
            f"`{field.name}`",
            _type(field, message),
            comments[*place, _Message.FIELD_FIELD_NUMBER, at],
        )
        for at, field in enumerate(message.field)
    )
    headings = ("No.", "Field", "Type", "Meaning")
    return [f"### {message.name}", comments[place], markdown.table(headings, rows)]


def _enum(enum: pb.EnumDescriptorProto, place: Place, comments: Comments) -> list[str]:
    rows = (
        (str(value.number), f"`{value.name}`", comments[*place, enum.VALUE_FIELD_NUMBER, at])
        for at, value in enumerate(enum.value)
    )
    return [f"### {enum.name}", comments[place], markdown.table(("No.", "Value", "Meaning"), rows)]


def _type(field: pb.FieldDescriptorProto, message: pb.DescriptorProto) -> str:
    for entry in message.nested_type:
        if entry.options.map_entry and field.type_name.endswith(f".{entry.name}"):
            return "map from {} to {}".format(*(_type(part, entry) for part in entry.field))
    scalar = _Field.Type.Name(field.type).removeprefix("TYPE_").lower()
    name = _link(field.type_name) if field.type_name else scalar
    if field.proto3_optional:
        return f"optional {name}"
    if field.HasField("oneof_index"):
        return f"{name}, as one of `{message.oneof_decl[field.oneof_index].name}`"
    return f"repeated {name}" if field.label == _Field.LABEL_REPEATED else name


def _link(full_name: str) -> str:
    name = full_name.removeprefix(_PACKAGE)
    return name[1:] if name == full_name else f"[{name}](#{name.lower()})"
