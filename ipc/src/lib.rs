//! Sockets and shared-memory rings between the stages.
