fn main() -> std::process::ExitCode {
    aqfp_lsp::run()
}
