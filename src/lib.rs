//! Pribor: a field engineer's service tool that runs in the browser. See docs/architecture.md.
//!
//! The crate is an application. Its only public item is [`run`].

// Much of the core is used only by the views, which are built for the browser alone. That build checks for dead code.
#![cfg_attr(not(target_arch = "wasm32"), allow(dead_code, unused_imports))]

mod app;
#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(not(target_arch = "wasm32"))]
mod cli;
mod device;
mod drivers;
mod export;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod link;
mod model;
mod protocol;
mod reports;
mod search;
mod session;
mod store;
#[cfg(test)]
mod testing;
mod text;
#[cfg(target_arch = "wasm32")]
mod ui;

/// Starts the app in a browser, or the developers' command line anywhere else.
pub fn run() -> std::process::ExitCode {
    #[cfg(target_arch = "wasm32")]
    {
        ui::mount();
        std::process::ExitCode::SUCCESS
    }
    #[cfg(not(target_arch = "wasm32"))]
    cli::run()
}
