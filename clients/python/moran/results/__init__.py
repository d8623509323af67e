"""Answers as frozen dataclasses. Those of a whole call keep the protobuf answer as `message`."""
