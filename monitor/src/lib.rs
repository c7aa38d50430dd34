//! Live fits, the web page and metrics.
