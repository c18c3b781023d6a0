"""The language server: pygls wiring, documents and scheduling."""
