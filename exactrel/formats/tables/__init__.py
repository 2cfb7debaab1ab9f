"""Tables as people save them: rows of text, then columns, then numbers, then arcs."""
