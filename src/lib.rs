pub mod expr;
pub mod field;
pub mod linalg;
pub mod report;
