"""The bases of the API's endpoints and fields, and its policy on roles and errors."""
