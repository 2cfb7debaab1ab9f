"""Numbers, names, words, aligned tables and CSV cells. Users' own text stays text in all."""
