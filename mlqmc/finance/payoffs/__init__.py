"""What options pay, as functions of the prices on one grid."""
