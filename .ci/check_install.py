"""Install hsimx outside the checkout, from a wheel and from a git URL, and try it as a user."""

import re
import subprocess
import sys
import tempfile
import threading
import urllib.request
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def use(programs: Path, folder: Path) -> None:
    folder.mkdir()
    for arguments in "catalog", "new ssn259", "run ssn259", "export ssn259.nc -o page.html":
        subprocess.run(
            [programs / "hsimx", *arguments.split()],
            cwd=folder,
            check=True,
            stdout=subprocess.DEVNULL,
        )
    command = [programs / "hsimx", "show", "ssn259.nc", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as server:
        deadline = threading.Timer(120, server.kill)
        deadline.start()
        try:
            found = (
                re.search(r"http://(127\.0\.0\.1|localhost):\d+", line) for line in server.stderr
            )
            address = next(filter(None, found)).group()
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"Note 259" in direct.open(address, timeout=60).read()
        finally:
            deadline.cancel()
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        programs = scratch / "venv" / "bin"
        pip = [programs / "python", "-m", "pip", "--quiet"]
        subprocess.run([sys.executable, "-m", "venv", scratch / "venv"], check=True)
        subprocess.run([*pip, "wheel", "--no-deps", "-w", scratch, CHECKOUT], check=True)
        sources = {"wheel": next(scratch.glob("*.whl")), "git": f"git+{CHECKOUT.as_uri()}"}
        for kind, source in sources.items():
            subprocess.run([*pip, "install", source], check=True)
            use(programs, scratch / kind)
            subprocess.run([*pip, "uninstall", "--yes", "hsimx"], check=True)
            print(f"The install from {kind} runs a catalog study and serves its dashboard.")


if __name__ == "__main__":
    main()
