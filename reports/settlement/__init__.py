"""What trades come to: payments, the official TRM that fixes NDFs, and open positions."""
