"""A file to a table of cells: formats, encodings, layouts, dates, numbers. It knows no bond."""
