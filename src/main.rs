fn main() -> std::process::ExitCode {
    foilspice::command_line()
}
