"""Run the benchmarks and validations, and write their pages: `python -m benchmarks [NAME…]`.

With names, such as `bounds` or `validation.picking`, only those sections are renewed.
"""

import ast
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
_RESULT = re.compile(r"(.+?): (.+) \(target (.+): (met|MISSED)\)")
_PAGES = {
    "benchmarks": (
        HERE,
        "# Benchmarks\n\nSpeed and memory, each beside its peer in one run and on one thread "
        "unless it says otherwise.\nPeers come with the `benchmark` extra.",
    ),
    "validation": (
        HERE / "validation",
        "# Validation\n\nAccuracy against closed forms, other programs and the references of field "
        "data, beyond what the tests\nhold. The field data are read from the folder that "
        "`SEISCORE_DATA` names.",
    ),
}


def modules(folder: Path) -> dict[str, str]:
    """The docstring of each module that reports something, by its name within this package."""
    sources = {path: path.read_text(encoding="utf-8") for path in sorted(folder.glob("[a-z]*.py"))}
    return {
        ".".join(path.relative_to(HERE).with_suffix("").parts): ast.get_docstring(ast.parse(source))
        or ""
        for path, source in sources.items()
        if '__name__ == "__main__"' in source
    }


def section(name: str, about: str) -> str:
    print(f"Running {name}…", file=sys.stderr)
    command = [sys.executable, "-m", f"benchmarks.{name}"]
    printed = subprocess.run(
        command, cwd=HERE.parent, stdout=subprocess.PIPE, text=True, check=True
    )
    lines = [line.replace("|", "\\|") for line in printed.stdout.splitlines() if line.strip()]
    results = [match.groups() for line in lines if (match := _RESULT.fullmatch(line))]
    rows = [
        f"| {case} | {measured} | {target} | {'met' if met == 'met' else '**missed**'} |"
        for case, measured, target, met in results
    ]
    table = ["| case | measured | target | |", "|---|---|---|---|", *rows] if rows else []
    others = [f"- {line}" for line in lines if not _RESULT.fullmatch(line)]
    parts = [f"## {name}", about, "\n".join(table), "\n".join(others)]
    return "\n\n".join(filter(None, parts))


def main(wanted: list[str]) -> None:
    known = {name for folder, _ in _PAGES.values() for name in modules(folder)}
    if unknown := set(wanted) - known:
        sys.exit(f"no benchmark {', '.join(unknown)}; choose from {', '.join(sorted(known))}")
    for page, (folder, opening) in _PAGES.items():
        path, listed = HERE.parent / "docs" / f"{page}.md", modules(folder)
        old = re.split(r"\n\n(?=## )", path.read_text(encoding="utf-8")) if path.exists() else []
        sections = {part.split()[1]: part.strip() for part in old[1:]}
        machine = (
            f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
        )
        head = f"{opening}\n\nWritten by `python -m benchmarks [NAME…]`, on {machine}."
        for name in (name for name in listed if name in wanted or not wanted):
            sections[name] = section(name, listed[name])
            kept = [sections[each] for each in listed if each in sections]
            path.write_text("\n\n".join([head, *kept]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
