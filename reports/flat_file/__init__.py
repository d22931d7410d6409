"""The flat file TRANSMO1: its layout, and its writing and sealing."""
