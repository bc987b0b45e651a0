//! The device's own interrupt vectors, which a chip's support crate would provide.
//!
//! No such interrupt is ever enabled, but the linker script asks for one vector at least.

#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [usize; 1] = [0];
