//! Input files, places in them, and the errors and warnings that point at those places.

mod decode;
mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Severity};
pub use diagnostic::{Result, Warnings, list, suggest};
pub use source::{SourceFile, Span, fingerprint, locate, read_bytes};
