//! Feeds arbitrary bytes to the readers of a table of losses and of a material's file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| foilspice::fuzz::material(bytes));
