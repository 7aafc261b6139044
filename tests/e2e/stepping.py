"""Takes a real program through its system calls one at a time, by way of stepper.c."""

import socket
from pathlib import Path

from harness import PATIENCE, run


class Stepper:
    """Start one program with `env` and `pass_fds`; it then stops before each of these calls."""

    def __init__(self, folder, *calls):
        library = Path(folder) / "stepper.so"
        if not library.exists():
            run("cc", "-shared", "-fPIC", Path(__file__).with_name("stepper.c"), "-o", library)
        self._ours, self._theirs = socket.socketpair()
        self._ours.settimeout(PATIENCE)
        self.env = {"LD_PRELOAD": library, "STEP_CALLS": " ".join(calls),
                    "STEP_SOCKET": self._theirs.fileno()}
        self.pass_fds = [self._theirs.fileno()]

    def __iter__(self):
        """Each call's name and descriptor. It is made when the next is asked for."""
        self._theirs.close()
        with self._ours, self._ours.makefile() as lines:
            for line in lines:
                call, descriptor = line.split()
                yield call, int(descriptor)
                self._ours.send(b".")
