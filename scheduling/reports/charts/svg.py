"""Shapes as SVG. It holds no style and no script, and every text is escaped, so a page may embed it as it is."""

from collections.abc import Sequence
from html import escape

from scheduling.reports.charts.shapes import Area, Box, Drawing, Label, Lines, Placed, Point, Shape, extent
from scheduling.reports.text import printable

_OPENING = '<svg xmlns="http://www.w3.org/2000/svg" font-family="system-ui, sans-serif"'


def fixed_svg(drawing: Drawing, title: str | None = None) -> str:
    """At its own size. Without a title it is hidden from screen readers."""
    # A group, not an image: a page makes the bars in it focusable.
    role = f'role="group" aria-label="{_text(title)}"' if title else 'aria-hidden="true"'
    width, height = f"{drawing.width:.0f}", f"{drawing.height:.0f}"
    # With a view box, a printed page shrinks it rather than cutting it off.
    size = f'viewBox="0 0 {width} {height}" width="{width}" height="{height}"'
    return f"{_OPENING} {size} {role}>{_all(drawing.shapes)}</svg>"


def scaling_svg(parts: Sequence[Placed], css_class: str, title: str) -> str:
    """One picture that takes the width it is given."""
    width, height = extent(parts)
    groups = "".join(f'<g transform="translate({x:.1f} {y:.1f})">{_all(part.shapes)}</g>' for x, y, part in parts)
    box = f'viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'{_OPENING} class="{css_class}" {box} role="img" aria-label="{_text(title)}">{groups}</svg>'


def _text(text: str) -> str:
    return escape(printable(text))


def _all(shapes: Sequence[Shape]) -> str:
    return "".join(map(_element, shapes))


def _path(points: Sequence[Point]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def _fill(shape: Box | Area) -> str:
    return f'fill="{shape.fill}"' + (f' fill-opacity="{shape.opacity}"' if shape.opacity < 1 else "")


def _element(shape: Shape) -> str:
    if isinstance(shape, Box):
        outline = f' stroke="{shape.outline}" stroke-width="0.8"' if shape.outline else ""
        place = f'x="{shape.x:.1f}" y="{shape.y:.1f}" width="{shape.width:.1f}" height="{shape.height:.1f}"'
        return f"<rect {place} {_fill(shape)}{outline}/>"
    if isinstance(shape, Area):
        return f'<path d="{_path(shape.corners)}Z" {_fill(shape)}/>'
    if isinstance(shape, Lines):
        path = "".join(map(_path, shape.strokes))
        return f'<path d="{path}" fill="none" stroke="{shape.colour}" stroke-width="{shape.width}"/>' if path else ""
    if isinstance(shape, Label):
        place = f'x="{shape.x:.1f}" y="{shape.baseline:.1f}" text-anchor="{shape.anchor}"'
        return f'<text {place} font-size="{shape.size}" fill="{shape.colour}">{_text(shape.text)}</text>'
    attributes = "".join(f' {name}="{_text(value)}"' for name, value in shape.attributes.items())
    title = "<title>" + "\n".join(map(_text, shape.tooltip)) + "</title>" if shape.tooltip else ""
    return f"<g{attributes}>{title}{_all(shape.shapes)}</g>"
