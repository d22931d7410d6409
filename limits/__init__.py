"""The limits that members grant each other: their changes, their lock, cuts and their use."""
