"""What can be read."""

from typing import Any, TypeAlias

Sources: TypeAlias = Any
