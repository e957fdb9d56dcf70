"""One reader per catalogue format, shared by the file import and the FDSN client."""
