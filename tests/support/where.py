"""A function for other processes, which can import it from here."""

import os
import signal
from dataclasses import dataclass


@dataclass
class Where:
    """Gives the process that it runs in. Elsewhere than at home, it does as it is told."""

    home: int

    def __call__(self, told, checkpoint):
        checkpoint()
        if told == "raise":
            raise KeyError(os.getpid())
        if told == "die" and os.getpid() != self.home:
            os.kill(os.getpid(), signal.SIGKILL)
        print("a stray line")
        return os.getpid()
