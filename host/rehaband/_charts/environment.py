"""Sets up Jinja for a page with charts."""

from jinja2 import ChoiceLoader, Environment, PackageLoader, PrefixLoader, StrictUndefined

from .axes import Axes


def create_environment(package: str) -> Environment:
    """Load the named package's templates, and this package's under "shared/". Every value is escaped.

    Templates get the class `Axes`, and the filter `pct`, which writes a position as a percentage.
    """
    loader = ChoiceLoader([PrefixLoader({"shared": PackageLoader(__package__)}), PackageLoader(package)])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["pct"] = lambda position: f"{round(position, 2):g}%"
    environment.globals["Axes"] = Axes
    return environment
