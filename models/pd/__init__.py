"""PD, LGD and EAD."""
