"""Reads the styles and values of each format of workbook."""
