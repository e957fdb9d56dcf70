"""The `quakecast` command, run in this process against a database in a folder."""

import io
import json
import os
import sys
from contextlib import contextmanager, redirect_stdout
from unittest import mock

from app.cli.main import run


class Command:
    def __init__(self, folder, config=None):
        self.folder = folder
        self.settings = {
            "QUAKECAST_DATABASE_URL": f"sqlite:///{folder / 'quakecast.db'}",
            "QUAKECAST_CONFIG": str(config or ""),
            "QUAKECAST_POLL_SECONDS": "0.1",
        }

    @contextmanager
    def environment(self):
        with (
            mock.patch.dict(os.environ, self.settings),
            mock.patch("app.operations.runtime.logs.start_logging"),
        ):
            yield

    def __call__(self, *arguments):
        """Standard output, after success."""
        code, printed = self._run(arguments)
        assert code == 0, code
        return printed

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json"))

    def failure(self, *arguments):
        """The message, after a failure that printed nothing."""
        code, printed = self._run(arguments)
        assert (type(code), printed) == (str, "")
        return code

    def _run(self, arguments):
        output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
        with (
            self.environment(),
            mock.patch.object(sys, "argv", ["quakecast", *map(str, arguments)]),
            redirect_stdout(output),
        ):
            try:
                run()
            except SystemExit as end:
                return end.code, output.buffer.getvalue().decode()
