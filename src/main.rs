fn main() -> std::process::ExitCode {
    pribor::run()
}
