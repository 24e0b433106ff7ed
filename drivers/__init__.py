"""The rack on QCoDeS. A station file says which instruments it has, real or simulated."""
