"""Maps as PNG. Importing a module of this folder imports Matplotlib, which is slow."""
