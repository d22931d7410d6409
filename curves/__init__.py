"""The forward-points curve: members' quotes, the method, publication and corrections."""
