//! Turning the system's requests to end into an orderly abort. However many come, none kills a run.

use std::io;

use crate::sequence::Controls;

/// The handlers are in place when this returns, and stay for the life of the process.
pub(super) fn abort_on_signals(controls: &Controls) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    {
        let _inside = runtime.enter();
        listen(controls)?;
    }
    let serve = move || runtime.block_on(std::future::pending::<()>());
    std::thread::Builder::new()
        .name("signals".into())
        .spawn(serve)
        .map(drop)
}

macro_rules! on {
    ($signal:expr, $controls:ident . $action:ident ($cause:literal)) => {{
        let (mut signal, controls) = ($signal?, $controls.clone());
        tokio::spawn(async move {
            while signal.recv().await.is_some() {
                controls.$action($cause);
            }
        });
    }};
}

#[cfg(unix)]
fn listen(controls: &Controls) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};
    // A suspended process would leave the bench live and unwatched.
    const SIGTSTP: i32 = if cfg!(target_os = "linux") { 20 } else { 18 };
    on!(signal(SignalKind::interrupt()), controls.abort("Ctrl-C"));
    on!(signal(SignalKind::quit()), controls.abort("SIGQUIT"));
    on!(
        signal(SignalKind::from_raw(SIGTSTP)),
        controls.abort("Ctrl-Z")
    );
    on!(signal(SignalKind::terminate()), controls.abandon("SIGTERM"));
    on!(
        signal(SignalKind::hangup()),
        controls.abandon("the terminal hung up")
    );
    Ok(())
}

#[cfg(windows)]
fn listen(controls: &Controls) -> io::Result<()> {
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_logoff, ctrl_shutdown};
    on!(ctrl_c(), controls.abort("Ctrl-C"));
    on!(ctrl_break(), controls.abort("Ctrl-Break"));
    on!(ctrl_close(), controls.abandon("the window was closed"));
    on!(ctrl_logoff(), controls.abandon("the user is logging off"));
    on!(
        ctrl_shutdown(),
        controls.abandon("the computer is shutting down")
    );
    Ok(())
}
