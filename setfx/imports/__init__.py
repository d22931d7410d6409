"""The files that operators bring, and the official TRM however it comes."""
