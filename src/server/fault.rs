//! Panics, which are reported and outlived.

use std::any::Any;

use super::Editor;

/// Tells the user that `activity` panicked, and returns the message.
pub fn report(editor: &Editor, activity: &str, panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let cause = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
    let message = format!("internal error in {activity}: {cause}");
    editor.show_error(&format!("{message}. This is a bug in aqfp; the server is still running."));
    message
}

/// Panics on the first visit to the `site` that `AQFP_TEST_PANIC` names. Debug builds only.
#[cfg(debug_assertions)]
pub fn inject(site: &str) {
    use std::sync::atomic::{AtomicBool, Ordering};

    static SPENT: AtomicBool = AtomicBool::new(false);
    let is_named = std::env::var("AQFP_TEST_PANIC").is_ok_and(|named| named == site);
    assert!(!is_named || SPENT.swap(true, Ordering::Relaxed), "injected fault");
}
