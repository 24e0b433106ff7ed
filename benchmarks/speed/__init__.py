"""labserver beside its peers, on the same work, in one run. `make bench` installs them."""
