"""Text, a sheet or a DataFrame becomes a grid of cells, and the grid a table with headings.

Every reader of rows works on those, a column at a time, and judges each distinct cell once.
"""
