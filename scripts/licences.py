"""Prints the licences of the crates that go into the program for one target, each text once."""

import json
import subprocess
import sys
from pathlib import Path

NOTICES = ("licen", "copying", "notice", "copyright")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, capture_output=True, text=True).stdout


def main(target: str) -> None:
    tree = cargo("tree", "--edges", "normal", "--prefix", "none", "--target", target)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]
    users: dict[str, list[str]] = {}
    for package in packages:
        if (package["name"], "v" + package["version"]) not in linked:
            continue
        name = f"{package['name']} {package['version']}"
        print(f"{name}: {package['license']}")
        for path in sorted(Path(package["manifest_path"]).parent.iterdir()):
            if path.is_file() and path.name.lower().startswith(NOTICES):
                users.setdefault(path.read_text(errors="replace").strip(), []).append(name)
    for text, names in users.items():
        print(f"\n{'=' * 79}\n{', '.join(names)}\n\n{text}")


if __name__ == "__main__":
    main(sys.argv[1])
