"""Bytes, encodings, JSON and XML, and telling a file's format."""
