"""Runs the outside tools: Yosys, nextpnr and the C++ compiler. It knows nothing of the design."""
