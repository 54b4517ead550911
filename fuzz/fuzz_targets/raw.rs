#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| foilspice::fuzz::raw(bytes));
