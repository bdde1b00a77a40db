"""The real program on a pseudo-terminal."""

import os
import re
import select
import signal
import subprocess
import time

_PATIENCE_S = 60.0
_ESCAPE_SEQUENCE = re.compile(rb"\x1b\[[0-9;?<>$]*[A-Za-z]")


class Terminal:
    def __init__(self, command, size=(80, 24)):
        self._master, slave = os.openpty()
        environment = {**os.environ, "TERM": "xterm-256color", "COLUMNS": str(size[0]), "LINES": str(size[1])}
        self.process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, env=environment)
        os.close(slave)
        self._output = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        if self._master is not None:
            os.close(self._master)

    def send(self, keys, *, then_see=""):
        """`then_see` is a regular expression for the text that is written from now on."""
        self._output = b""
        os.write(self._master, keys)
        self.read_until(lambda: re.search(then_see.encode(), _ESCAPE_SEQUENCE.sub(b"", self._output)))

    def read_for(self, seconds):
        end_s = time.monotonic() + seconds
        self.read_until(lambda: time.monotonic() > end_s)

    def read_until(self, holds):
        deadline_s = time.monotonic() + _PATIENCE_S
        while not holds():
            assert time.monotonic() < deadline_s, _ESCAPE_SEQUENCE.sub(b"", self._output)[-3000:].decode(
                errors="replace"
            )
            if select.select([] if self._master is None else [self._master], [], [], 0.02)[0]:
                try:
                    self._output += os.read(self._master, 65536)
                except OSError:  # the program has closed its end
                    time.sleep(0.02)

    def hang_up(self):
        os.close(self._master)
        self._master = None
        self.process.send_signal(signal.SIGHUP)
