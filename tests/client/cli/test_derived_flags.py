"""A new setting is one annotated line, and an enum's choices come from its proto."""

from typing import Annotated, TypedDict

import click
from click.testing import CliRunner
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format

import moran
from moran._rpc import wire
from moran.cli.options import flags
from moran.cli.options.derived import derived_flags
from moran.v1 import settings_pb2

PROTO = """
name: "new.proto" syntax: "proto3"
enum_type {
  name: "Tail"
  value { name: "TAIL_UNSPECIFIED" number: 0 }
  value { name: "TAIL_THIN" number: 1 }
  value { name: "TAIL_VERY_FAT" number: 2 }
}
message_type {
  name: "Settings"
  field { name: "tail" number: 1 type: TYPE_ENUM type_name: ".Tail" }
  field { name: "half_life" number: 2 type: TYPE_DOUBLE }
  field { name: "robust" number: 3 type: TYPE_BOOL }
}
"""
POOL = descriptor_pool.DescriptorPool()
POOL.Add(text_format.Parse(PROTO, descriptor_pb2.FileDescriptorProto()))
SettingsMessage = message_factory.GetMessageClass(POOL.FindMessageTypeByName("Settings"))


class Settings(TypedDict, total=False):
    tail: Annotated[str, "The tails."]
    half_life: Annotated[float | None, "Memory.", "DAYS"]
    robust: Annotated[bool, "Ignore spikes."]


@click.command()
@flags.together(*derived_flags(Settings, SettingsMessage).values())
def command(**settings):
    return settings


def run(line):
    return CliRunner().invoke(command, line.split(), standalone_mode=False)


def test_each_annotated_key_gets_a_flag_of_its_type():
    assert run("").return_value == {"tail": None, "half_life": None, "robust": None}
    given = run("--tail very_fat --half-life 2.5 --no-robust").return_value
    assert given == {"tail": "very_fat", "half_life": 2.5, "robust": False}
    assert wire.with_enum_numbers(SettingsMessage, given) == given | {"tail": 2}
    shown = " ".join(run("--help").stdout.split())
    assert "--tail [thin|very_fat] The tails. --half-life DAYS Memory." in shown


def test_the_client_has_every_fit_setting_of_the_contract():
    contract = {field.name for field in settings_pb2.FitSettings.DESCRIPTOR.fields}
    assert set(moran.FitSettings.__annotations__) == contract
