//! APR-CL.
