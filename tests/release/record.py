"""Write down what a release offers. Run it with that release's source first on the path:

    PYTHONPATH=RELEASE python tests/release/record.py

Public are the names in a package's `__all__`, and those that the manual, the notebooks and the
pages' Python downloads use.
"""

import ast
import contextlib
import inspect
import io
import json
import re
import tempfile
from importlib import import_module
from pathlib import Path

import commands
import surface

import seiscore
from dashboard.routes import ROUTES
from seiscore import cli

HERE, RELEASE = Path(__file__).resolve().parent, Path(seiscore.__file__).parents[1]

# What takes the `**keywords` of each function in a package.
KEYWORDS = {
    "depth_bounds": "bounds.settings:BoundsSettings",
    "extremal_inversion": "envelope.settings:ExtremalSettings",
    "invert_waveguides": "waveguide.settings:WaveguideSettings",
    "fit_layers": "refractors:search_layers",
    "invert_reflector": "reflectors:reflector_iterates",
    "joint_inversion joint_iterates": "joint.problem:JointProblem",
    "invert_waveforms waveform_iterates": "waveforms.settings:WaveformSettings",
    "invert_flat_layers flat_layer_iterates": "flat_layers.options:LayerOptions",
    "refraction_tomography iterate_tomography": "tomography.settings:TomographySettings",
}


def write(name, data):
    """As JSON with one entry to a line."""
    lines = (
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
        for key, value in data.items()
    )
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def programs():
    for page in [RELEASE / "README.md", *RELEASE.glob("docs/*.md"), *RELEASE.glob("*/answers/*")]:
        yield "\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text(), re.S | re.M))
    for notebook in RELEASE.glob("notebooks/*.ipynb"):
        cells = json.loads(notebook.read_text())["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        yield re.sub(r"(?m)^%.*", "", code)
    for route in ROUTES:
        page = surface.resolve(f"dashboard.pages.{route.name}:{route.name.capitalize()}Page")()
        yield page.downloads.files["Python"][1]()


def names_used(program):
    nodes, modules = list(ast.walk(ast.parse(program))), {"seiscore": "seiscore"}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("seiscore", "dashboard")):
            for alias in node.names:
                yield (path := f"{node.module}:{alias.name}")
                if inspect.ismodule(module := surface.resolve(path)):
                    modules[alias.asname or alias.name] = module.__name__
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            yield f"{modules[node.value.id]}:{node.attr}"


def public_names():
    for file in [
        *RELEASE.glob("seiscore/**/__init__.py"),
        *RELEASE.glob("dashboard/**/__init__.py"),
    ]:
        package = ".".join(file.parent.relative_to(RELEASE).parts)
        yield from (f"{package}:{name}" for name in getattr(import_module(package), "__all__", ()))
    for program in programs():
        yield from names_used(program)
    table = re.findall(r"(?m)^\| `(\.[\w.]+)` \|(.*)", (RELEASE / "docs/python.md").read_text())
    for module, listed in table:
        yield from (f"seiscore{module}:{name}" for name in re.findall(r"`(\w+)`", listed))
    yield from (
        f"seiscore.errors:{name}" for name in dir(seiscore.errors) if name.endswith("Error")
    )
    prose = "".join(page.read_text() for page in RELEASE.glob("docs/*.md"))
    for module, name in re.findall(r"`(seiscore(?:\.\w+)*)\.(\w+)[`(]", prose):
        with contextlib.suppress(ImportError):
            surface.resolve(f"{module}:{name}")
            yield f"{module}:{name}"


def released(path):
    found, name = surface.describe(surface.resolve(path)), path.split(":")[1]
    if name.endswith("Page"):
        # The manual offers a page's arguments and a few attributes, which the pages' tests cover.
        del found["members"]
    taken = found.get("arguments", [])
    for functions, receiver in KEYWORDS.items():
        if name in functions.split():
            given = {each.rstrip("=") for each in taken}
            keywords = surface.arguments(surface.resolve(f"seiscore.methods.{receiver}"))
            taken += ["*"] * ("*" not in taken)
            taken += [each for each in keywords if each[-1] == "=" and each[:-1] not in given]
    return found


def json_keys(line):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        cli.main([*line.split(), "--json"])
    paths = surface.key_paths(json.loads(printed.getvalue()))
    return sorted(path for path in paths if not path.endswith("[]"))


if __name__ == "__main__":
    write("names", {path: released(path) for path in sorted(set(public_names()))})
    write("flags", {name: surface.command_line(name) for name in cli.COMMANDS})
    write("routes", {"home": "seiscore"} | {route.name: route.title for route in ROUTES})
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        commands.write_inputs(Path(folder))
        write("keys", {line: json_keys(line) for line in commands.RUNS})
