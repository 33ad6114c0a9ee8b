"""Fills in a report's template."""

from typing import Any

from bokeh.resources import Resources
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from pulsegate.host.output import wording
from pulsegate.host.output.text import printable
from pulsegate.host.report import look

_PACKAGES = ("pulsegate.host.report", "pulsegate.host.eeg")


def render(template: str, plot_script: str, **values: Any) -> str:
    """Fill a template, escaping every value. BokehJS is included if there is a script for it."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package, "assets") for package in _PACKAGES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(clock=wording.clock, duration=wording.duration, printable=printable)
    bokeh = Resources(mode="inline", components=["bokeh"], log_level="warn", minified=True)
    scripts = bokeh.render_js() + plot_script if plot_script else ""
    return environment.get_template(template).render(
        scripts=scripts, colours=look.COLOURS, **values
    )
