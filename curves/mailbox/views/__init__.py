"""The pages for quotes by e-mail, and for the addresses that send them."""
