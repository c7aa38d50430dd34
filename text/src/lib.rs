//! Reading the files that people type, and pointing at their faults.
