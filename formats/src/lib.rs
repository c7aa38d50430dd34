//! HDF5, DMAP and NumPy files.
