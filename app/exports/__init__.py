"""Writers for maps, catalogues, feeds and reports."""
