"""Drawings, plots and pages. Matplotlib is imported only to draw.

A picture starts as a scene, which says what is kept. Then come a layout, the routes of the edges,
and a list of plain shapes. Matplotlib, TikZ and the page's SVG all draw those same shapes. The page
is a Jinja template that escapes every value. Its frames are all drawn in advance, and its script
only chooses one.
"""
