//! Reads HDF5's bit fields, as which PyTables stored the flags of v0.5 files. The safe bindings have no type for them.

use hdf5_metno::Container;
use hdf5_metno_sys::h5a::H5Aread;
use hdf5_metno_sys::h5d::H5Dread;
use hdf5_metno_sys::h5p::H5P_DEFAULT;
use hdf5_metno_sys::h5s::H5S_ALL;
use hdf5_metno_sys::h5t::H5T_NATIVE_B8;

/// One byte for each value, or `None` if it is not a bit field.
pub fn read(container: &Container, is_attribute: bool) -> Option<Vec<u8>> {
    let mut bytes = vec![0u8; container.size()];
    let (id, buffer) = (container.id(), bytes.as_mut_ptr().cast());
    // SAFETY: the library's lock is held, `container` keeps the id open, and the buffer has room for every value at
    // the one byte of the type asked for.
    let status = hdf5_metno::sync::sync(|| unsafe {
        match is_attribute {
            true => H5Aread(id, *H5T_NATIVE_B8, buffer),
            false => H5Dread(id, *H5T_NATIVE_B8, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer),
        }
    });
    (status >= 0).then_some(bytes)
}
