"""The pages for drafting and reading circulars, the regulation and the parameters."""
