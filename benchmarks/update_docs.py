"""Run the benchmarks, and put what they print into docs/performance.md.

The page names each command in a comment, `<!-- bench: unweighted.py --threads 1 -->`, and its output
replaces all up to the next `<!-- end -->`. Arguments choose the commands that contain one of them.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "performance.md"
SECTION = re.compile(r"<!-- bench: (.+?) -->\n.*?<!-- end -->", re.DOTALL)


def without_targets(output: str) -> str:
    """Targets stay in the scripts. They are the last two columns of a table, unless an answer differs."""
    lines, has_targets = [], False
    for line in output.strip().splitlines():
        has_targets = line.startswith("|") and (has_targets or line.endswith("| Target | Result |"))
        lines.append(line.rsplit("|", 3)[0] + "|" if has_targets and "DIFFER" not in line else line)
    return "\n".join(lines)


def update(command: str) -> bool:
    """Whether every answer agreed and every target was met."""
    print(command, flush=True)
    run = subprocess.run([sys.executable, *shlex.split(command)], cwd=HERE, stdout=subprocess.PIPE, text=True)
    print(run.stdout, flush=True)
    section = f"<!-- bench: {command} -->\n{without_targets(run.stdout)}\n<!-- end -->"
    PAGE.write_text(SECTION.sub(lambda found: section if found[1] == command else found[0], PAGE.read_text()))
    return run.returncode == 0


if __name__ == "__main__":
    wanted = sys.argv[1:] or [""]
    commands = [each for each in SECTION.findall(PAGE.read_text()) if any(word in each for word in wanted)]
    outcomes = [update(command) for command in commands]
    sys.exit(0 if all(outcomes) else 1)
