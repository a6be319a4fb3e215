"""The Python lines that reproduce a fit."""

from dashboard.pages.fitting.page import Shown


def fit_script(shown: Shown, imports: str, start: str, function: str) -> str:
    """`start` is the source of the starting model, and `function` the name of the inversion."""
    options = dict(shown.options)
    solver = options.pop("settings")
    arguments = "".join(f"    {name}={value!r},\n" for name, value in options.items())
    rare = f"truncation={solver.truncation!r}, robust={solver.robust!r}"
    return f"""import seiscore
{imports}
from seiscore.solvers.problem import Settings

# picks.csv is in the page's Result download. Numbers here are in km, s, km/s and degrees.
picks = seiscore.read_picks("picks.csv")
start = {start}
fit = {function}(
    picks,
    start,
{arguments}    settings=Settings({solver.damping!r}, {rare}),
)
print(fit.sentence())
print(fit.to_dataframe())
"""
