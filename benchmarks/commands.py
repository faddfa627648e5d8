"""Runs chromabet's commands as a user would, in a temporary home, and says what each cost."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple, Self

import psutil
from harness import DATA

import chromabet as cb

RUNS = 3
LOADS = [
    "ids ids/hgnc_complete_set.tsv.gz",
    "ppi ppi/HuRI.tsv.gz --color huri",
    "ppi ppi/string-v11-human-symbols.tsv.gz --color string",
    "gwas gwas/associations-2015-07-08.tsv.gz --traits gwas/trait-mappings-2020-05-17.tsv.gz",
]
"""The tutorial's."""


class Ran(NamedTuple):
    seconds: float
    megabytes: float
    """The most memory that the command's own process held."""
    output: str


def run_python(*arguments: object, **variables: str) -> Ran:
    """In the folder of real files."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, cwd=DATA, env=environment | variables, stdout=output, stderr=errors)
        # The system's own count of the peak would begin at the size of this process.
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        seconds = time.perf_counter() - start
        for file in output, errors:
            file.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(f"{command} failed: {errors.read()}")
        return Ran(seconds, peak / 1e6, output.read())


class Home:
    def __enter__(self) -> Self:
        self._folder = tempfile.TemporaryDirectory()
        self.path = Path(self._folder.name)
        return self

    def __exit__(self, *_: object) -> None:
        cb.stop_server(home=self.path)
        self._folder.cleanup()

    def run(self, *arguments: object) -> Ran:
        return run_python("-m", "chromabet", *arguments, CHROMABET_HOME=str(self.path), NEO4J_URI="")
