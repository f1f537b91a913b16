"""A report as one HTML page that needs no other file."""

import functools
import re
from importlib import resources

import jinja2
from markupsafe import Markup

from monitor.common.words import DISCLAIMER
from monitor.report.render.document import Document, Picture, imprint
from monitor.report.render.figures import SVG_NAMESPACE, svg_text

# A file name that is not valid Unicode arrives with these, and UTF-8 cannot hold them.
_SURROGATES = re.compile("[\ud800-\udfff]")


def render_html(document: Document) -> str:
    page = _template().render(document=document, disclaimer=DISCLAIMER, imprint=imprint())
    return _SURROGATES.sub("\N{REPLACEMENT CHARACTER}", page)


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "svg": _inline_svg,
        "css_string": _css_string,
    }
    source = resources.files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    return environment.from_string(source)


def _inline_svg(picture: Picture, number: int) -> Markup:
    svg = svg_text(picture.figure, f"figure{number}")
    return Markup(svg.replace(f' xmlns="{SVG_NAMESPACE}"', "", 1))


def _css_string(text: str) -> Markup:
    escaped = re.sub(r"[^\w ]", lambda found: f"\\{ord(found[0]):06x} ", text)
    return Markup(f'"{escaped}"')
