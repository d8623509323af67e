"""The commands that the server's distribution adds to `moran`.

They import the engine, the store and matplotlib only when they run, so that help comes fast.
"""

from moran.cli.program import program
from moran_service.cli import server_commands, study_command
from moran_service.cli.demo import command as demo_command

__all__ = ["COMMANDS", "main"]

# The target of the entry point in `moran.commands`.
COMMANDS = (*demo_command.COMMANDS, *server_commands.COMMANDS, *study_command.COMMANDS)

# The whole `moran` command, also where no entry point is installed.
main = program(lambda: COMMANDS)
