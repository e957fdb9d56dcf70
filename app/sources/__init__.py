"""Where events come from: FDSN event services and catalogue files."""
