"""The one way of drawing a chart: `svg` writes the elements, and `axes` turns values into them."""
