"""Check the manual: its links, the README's figures, and the examples of every page, or of those given as arguments.

Every shell or Python block must succeed, and print what the text block after it shows, if there is one; … there stands
for anything. A page's blocks run in order, in a folder with examples/, with bin/graphpsd and the service at
$GRAPHPSD_URL. The only blocks that are skipped are those that call a program in NOT_RUN, and each is reported.
"""

import contextlib
import fcntl
import io
import os
import pty
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import termios
import traceback
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
HEADING = re.compile(r"^#+ (.*)$", re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
SHELLS = ("sh", "shell", "bash")
# The first word of each command, after any settings of variables.
PROGRAM = re.compile(r"(?:^|&&|[|;])\s*(?:\w+=\S*\s+)*([\w-]+)", re.MULTILINE)
NOT_RUN = {
    "apt-get": "changes the system",
    "docker": "needs a container runtime",
    "go": "works on the source, as CI does itself",
    "kubectl": "needs a cluster",
    "make": "works on the source, as CI does itself",
    "nats-server": "runs until it is stopped; make test-faults runs it",
    "nginx": "changes the system; make test-faults runs its configuration",
}
# curl succeeds on an error reply. Where the page shows no output that would tell, this makes it fail.
STRICT_CURL = 'curl() { command curl --fail-with-body "$@"; }\n'
BLOCK_SECONDS = 120  # only ends a block that would hang, such as one that starts a server
TERMINAL_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
TERMINAL_ROWS, TERMINAL_COLUMNS = 24, 80


def prose(page: Path) -> str:
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in HEADING.findall(prose(page))}


def broken_links(page: Path) -> Iterator[str]:
    for path, anchor in LINK.findall(re.sub(r"`[^`\n]*`", "", prose(page))):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"{page.relative_to(ROOT)}: the link to {path}{anchor and '#'}{anchor} leads nowhere"


def stale_figures(readme: Path) -> Iterator[str]:
    """A row of the README's figures may only quote the page that its first cell links to."""
    section = prose(readme).split("\n## Figures\n")[1].split("\n## ")[0]
    for subject, figures in re.findall(r"^\| (.*?) \|(.*)$", section, re.MULTILINE):
        source = LINK.search(subject)
        measured = NUMBER.findall(prose(readme.parent / source[1])) if source else []
        for figure in NUMBER.findall(figures):
            if figure not in measured:
                yield f"{readme.name}: {figure} is not on the page that this row links to: {subject}"


def run_shell(code: str) -> tuple[bool, str]:
    """Run on a terminal, as a reader does: the commands print a summary there, and CSV in a pipe."""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", TERMINAL_ROWS, TERMINAL_COLUMNS, 0, 0))
    command = ["timeout", str(BLOCK_SECONDS), "bash", "-euo", "pipefail", "-c", code]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal) as shell:
        os.close(terminal)
        output = b""
        with contextlib.suppress(OSError):  # how Linux reports that the last writer has gone
            while chunk := os.read(screen, 1 << 16):
                output += chunk
    os.close(screen)
    return shell.returncode == 0, TERMINAL_CODE.sub("", output.decode())


def run_python(code: str, variables: dict[str, object]) -> tuple[bool, str]:
    with contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            exec(code, variables)
        except Exception:
            return False, traceback.format_exc()
    return True, output.getvalue()


def shows(output: str, shown: str) -> bool:
    """Spacing does not count, since it follows the width of the terminal and of the numbers."""
    pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("…"))
    return re.search(".*?".join(pieces), " ".join(output.split())) is not None


def failed_examples(page: Path) -> Iterator[str]:
    address = os.environ["GRAPHPSD_URL"].removeprefix("http://")
    blocks: list[tuple[str, str]] = BLOCK.findall(page.read_text(encoding="utf-8"))
    name, count = page.relative_to(ROOT), 0
    variables: dict[str, object] = {}  # a page's Python blocks are one session
    for (language, code), (following, shown) in zip(blocks, [*blocks[1:], ("", "")]):
        if language not in (*SHELLS, "python"):
            continue
        if language in SHELLS and (barred := [word for word in PROGRAM.findall(code) if word in NOT_RUN]):
            print(f"{name}: skipped a block, because {barred[0]} {NOT_RUN[barred[0]]}")
            continue
        code, count, has_output = code.replace("localhost:8080", address), count + 1, following == "text"
        if language == "python":
            succeeded, output = run_python(code, variables)
        else:
            succeeded, output = run_shell(code if has_output else STRICT_CURL + code)
        if not succeeded:
            yield f"{name}: this failed:\n{code}\n{output[-3000:]}"
        elif has_output and not shows(output, shown):
            yield f"{name}: this\n{code}\nshould print\n{shown}\nbut printed\n{output[:3000]}"
    if count > 0:
        print(f"{name}: ran {count} blocks")


def main() -> None:
    readme = ROOT / "README.md"
    manual = [readme, *sorted(ROOT.glob("docs/*.md"))]
    pages = [Path(argument).resolve() for argument in sys.argv[1:]] or manual
    faults = [fault for page in manual for fault in broken_links(page)]
    faults += stale_figures(readme)
    os.environ["PATH"] = f"{ROOT / 'bin'}{os.pathsep}{os.environ['PATH']}"
    for page in pages:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            shutil.copytree(ROOT / "examples", "examples")
            faults += failed_examples(page)
            os.chdir(ROOT)
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
