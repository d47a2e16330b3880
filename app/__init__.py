"""The HTTP service and the command line. All solving is done by `solvers`."""
