//! The receive chain: filters, beams and correlations.
