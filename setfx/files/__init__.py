"""Reads and writes the files that people use: spreadsheets, Word documents and PDFs."""
