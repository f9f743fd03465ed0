"""manage.py dbshell, which runs `paddock sql`."""

import os
import shutil
import signal
import sysconfig
from typing import Any

from django.db.backends.base.client import BaseDatabaseClient

from .options import configuration_of


class DatabaseClient(BaseDatabaseClient):
    executable_name = "paddock"

    def settings_to_cmd_args_env(self, settings_dict: dict[str, Any], parameters: list[str]) -> tuple[list[str], None]:
        target = configuration_of(settings_dict, self.connection.alias).target
        # The one that pip installed is of this version, and its environment may not be activated.
        folders = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
        command = [shutil.which(self.executable_name, path=folders) or self.executable_name, "sql", target.directory]
        for name, value in target.options:
            if name != "cached_statements":
                command += ["-o", f"{name}={str(value).lower() if isinstance(value, bool) else value}"]
        return command + parameters, None

    def runshell(self, parameters: list[str]) -> None:
        # Ctrl-C is for the shell, which cancels its statement.
        previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            super().runshell(parameters)
        finally:
            signal.signal(signal.SIGINT, previous)
