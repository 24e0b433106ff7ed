"""Networks too wide for a layer's whole state, followed window by window.

A window's state depends only on the edges in its light cone, and on the state of that cone's
sources, which in turn lie in a window of the layer before.
"""
