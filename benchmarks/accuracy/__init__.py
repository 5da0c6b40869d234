"""Every accuracy figure, through `streamad run`, beside that of the last release."""
